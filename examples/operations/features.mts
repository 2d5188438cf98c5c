# A drinks machine with two features. Nobody can implement tea without a kettle, or soup at all.
params kettle, cups

state idle {
  must coffee -> idle
  may tea -> boil
  may soup -> stir
}
state boil {
  must pour -> idle
  require kettle
}
state stir {
  must pour -> idle
  require cups <-> !pour
  require cups
}
