# A kiosk that is sold with tea serves nothing else.
params Tea

state ready { must pay -> served }
state served {
  may tea -> ready
  may coffee -> ready
  may refund -> ready
  require Tea -> !coffee
}
