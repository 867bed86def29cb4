"""Which units matter most: Birnbaum importance, criticality, and risk achievement and reduction worth."""
