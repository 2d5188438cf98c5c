//! Graphviz DOT syntax, shared by the readers of models and of games.
