//! Generates shell completions and the manual page from the clap definitions.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::arguments::CliArguments;
use crate::session::command_table::COMMANDS;

pub fn generate_completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CliArguments::command(), "pfl", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// Returns one roff page that covers the options, the subcommands and the meta-commands.
pub fn generate_man_page() -> String {
    let mut command = CliArguments::command().disable_help_subcommand(true);
    command.build();
    let mut roff = Roff::new();
    let write_verbatim = |roff: &mut Roff, text: &str| {
        roff.control("nf", []);
        text.lines().fold(roff, |roff, line| roff.text([roman(line)])).control("fi", []);
    };
    roff.control("SH", ["SUBCOMMANDS"]);
    for subcommand in command.get_subcommands_mut() {
        roff.control("SS", [subcommand.get_name()]);
        write_verbatim(&mut roff, &subcommand.render_help().to_string());
    }
    roff.control("SH", ["AT THE PROMPT"]);
    for meta_command in COMMANDS {
        roff.control("TP", [])
            .text([bold(meta_command.usage())])
            .text([roman(meta_command.format_description())]);
    }
    roff.control("SH", ["NOTES"]);
    write_verbatim(
        &mut roff,
        &command.get_after_help().map(ToString::to_string).unwrap_or_default(),
    );

    let (man, mut output) = (Man::new(command), Vec::new());
    let sections = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ];
    // Writing to memory cannot fail.
    let _ = sections.iter().try_for_each(|render| render(&man, &mut output));
    String::from_utf8_lossy(&output).into_owned() + &roff.render()
}
