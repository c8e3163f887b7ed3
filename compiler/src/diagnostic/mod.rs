//! What the compiler has to say about a script, as data.
