# A ticket kiosk as a featured system. Its feature model is kiosk.uvl.
params Card, Cancel, Offline, Receipt

state idle { must choose -> chosen }
state chosen {
  must pay -> paying
  may cancel -> idle
  require cancel <-> Cancel
}
state paying {
  must accept -> paid
  # The bank may not answer, unless the kiosk can do without it.
  may timeout -> idle
  require timeout <-> (Card & !Offline)
}
state paid {
  must take -> idle
  may receipt -> printed
  require receipt <-> Receipt
}
state printed { must take -> idle }
