# See both.mts.
state neither {}
