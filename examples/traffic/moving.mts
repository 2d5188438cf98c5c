# The traffic light as a DMTS. It never sticks, but may use amber now and then.
state green { must stop -> red | ready -> amber }
state amber { must stop -> red }
state red { must go -> green | ready -> red_amber }
state red_amber { must go -> green }
