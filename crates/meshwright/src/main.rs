//! The `meshwright` command.

use meshwright::command::{self, Allocator};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

fn main() -> ExitCode {
    command::run(&std::env::args_os().collect::<Vec<_>>()).into()
}
