# An implementation that shows amber in both directions.
state green { must ready -> amber }
state amber { must stop -> red }
state red { must ready -> red_amber }
state red_amber { must go -> green }
