"""`netrel fit`: a lifetime distribution from failures and suspensions."""
