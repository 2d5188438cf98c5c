# A kiosk that prints a receipt always or never.
params receipts

state idle { must pay -> paid }
state paid { may print -> done; require print <-> receipts }
state done {}
