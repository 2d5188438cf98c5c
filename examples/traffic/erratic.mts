# An implementation that shows amber only every other time.
state green { must ready -> amber }
state amber { must stop -> red }
state red { must go -> green_again }
state green_again { must stop -> red_again }
state red_again { must go -> green }
