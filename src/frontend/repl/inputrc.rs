//! Reads the only GNU Readline setting that `pfl` supports: `set editing-mode vi`.

use std::path::PathBuf;

/// Whether the file named by `INPUTRC`, or else `~/.inputrc`, selects vi mode for this program.
pub fn is_vi_mode_configured() -> bool {
    let get_default_path = || Some(directories::BaseDirs::new()?.home_dir().join(".inputrc"));
    let path = std::env::var_os("INPUTRC")
        .filter(|path| !path.is_empty())
        .map(PathBuf::from)
        .or_else(get_default_path);
    let Some(Ok(text)) =
        path.filter(|path| path.is_file()).map(|path| crate::frontend::storage::read_file(&path))
    else {
        return false;
    };
    // For each enclosing `$if`, whether its current branch applies to this program.
    let (mut conditions, mut is_vi) = (Vec::new(), false);
    for line in text.to_lowercase().lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$if", program, ..] => conditions.push(program == "pfl"),
            ["$else", ..] => {
                conditions.last_mut().into_iter().for_each(|is_active| *is_active = !*is_active)
            }
            ["$endif", ..] => drop(conditions.pop()),
            ["set", "editing-mode", mode, ..] if !conditions.contains(&false) => {
                is_vi = mode == "vi"
            }
            _ => {}
        }
    }
    is_vi
}
