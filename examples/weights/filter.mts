# A filter that runs after each reading, in the memory that the sensor has freed.
weights energy, memory

state on { must sample [1]<8,32> -> on }
