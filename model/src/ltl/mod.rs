//! Linear temporal logic and its automata.
