# After a payment comes a state that prints, or one that does not.
state idle { must pay -> printing | pay -> done }
state printing { must print -> done }
state done {}
