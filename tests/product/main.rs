//! Tests of the built `lanewise` binary, as its users meet it.

mod command_line;
