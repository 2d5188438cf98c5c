# The traffic light as an MTS. It cannot ask for one of two transitions, so it allows a light that is stuck.
state green { may stop -> red; may ready -> amber }
state amber { must stop -> red }
state red { may go -> green; may ready -> red_amber }
state red_amber { must go -> green }
