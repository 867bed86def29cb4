<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Feedwater">
    <define-gate name="NoFeed">
      <or><event name="Tank"/><and><event name="TrainA"/><event name="TrainB"/></and></or>
    </define-gate>
    <define-gate name="TrainA"><or><event name="PumpA"/><event name="Bus1"/></or></define-gate>
    <define-gate name="TrainB"><or><event name="PumpB"/><event name="Bus1"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="PumpRate"><float value="3e-5"/></define-parameter>
    <define-parameter name="BusRate"><float value="4e-6"/></define-parameter>
    <define-basic-event name="Tank"><float value="1e-5"/></define-basic-event>
    <define-basic-event name="PumpA"><exponential><parameter name="PumpRate"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="PumpB"><exponential><parameter name="PumpRate"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="Bus1"><exponential><parameter name="BusRate"/><system-mission-time/></exponential></define-basic-event>
  </model-data>
</opsa-mef>
