# What a transport authority asks of a kiosk: customers can cancel, and nobody pays in vain.
state idle { must choose -> chosen }
state chosen { must pay -> paying; must cancel -> idle }
state paying { must accept -> paid }
state paid { must take -> idle; may receipt -> printed }
state printed { must take -> idle }
