# One reading of a sensor. It takes energy, and some memory while it lasts.
weights energy, memory

state on { must sample <2,4>[16] -> on }
