//! `meshwright completions` and `meshwright manual`: the grammar, for shells and for `man`.

use crate::command::context::Status;
use crate::command::{Cli, terminal};
use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;
use std::io::Write;

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "meshwright", &mut script);
    print(script)
}

/// One page, with a section for each verb.
pub fn manual() -> Result<Status> {
    let (command, mut page) = (Cli::command(), Vec::new());
    let top = Man::new(command.clone());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
        Man::render_extra_section,
    ] {
        section(&top, &mut page)?;
    }
    for verb in command.get_subcommands().filter(|verb| !verb.is_hide_set()) {
        let name = format!("meshwright {}", verb.get_name());
        let (man, mut text) = (Man::new(verb.clone().bin_name(&name)), Vec::new());
        man.render_description_section(&mut text)?;
        man.render_synopsis_section(&mut text)?;
        man.render_options_section(&mut text)?;
        write!(page, ".SH \"{name}\"\n{}", String::from_utf8(text)?.replace("\n.SH ", "\n.SS "))?;
    }
    print(page)
}

fn print(text: Vec<u8>) -> Result<Status> {
    terminal::print(String::from_utf8(text)?.trim_end())?;
    Ok(Status::Success)
}
