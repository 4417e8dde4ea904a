//! Benchmarks the rules engine and the consistency check of rules files.

use crate::BenchResult;
use crate::measure::{
    BenchCommand, BenchContext, PFL_BINARY, compute_median_ratio, compute_median_time,
    measure_interleaved,
};

const ROUNDS: usize = 5;

pub fn measure_rules(bench: &BenchContext) -> BenchResult {
    let thread = |name: &str, step: usize| {
        let assignments = (1..=5).map(|n| format!("x := x + {}; ", n * step)).collect::<String>();
        format!("({})", assignments.replacen("x := x +", &format!("{name} := x +"), 2))
    };
    let threads =
        format!("x := 0; ({} par {} par {})", thread("a", 1), thread("b", 2), thread("c", 3));
    let outcomes = BenchCommand::new(&[PFL_BINARY, "outcomes", "--use", "par", "-e", &threads]);
    let time =
        compute_median_time(&measure_interleaved(std::slice::from_ref(&outcomes), ROUNDS)?[0]);
    println!(
        "\nThe outcomes of three threads of five assignments: {time:.3} s, {}",
        bench.measure_peak_memory(&outcomes)?
    );

    let mut slowest = (0.0, "");
    let listed = BenchCommand::new(&[PFL_BINARY, "rules"]).capture_stdout()?;
    let rows = listed.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for name in rows.filter(|name| !name.is_empty()) {
        let file = bench.write_file(
            "copy.rules",
            &BenchCommand::new(&[PFL_BINARY, "rules", name]).capture_stdout()?,
        )?;
        let check =
            BenchCommand::new(&[PFL_BINARY, "check", "--against", name, &file.to_string_lossy()]);
        let time = compute_median_time(&measure_interleaved(&[check], ROUNDS)?[0]);
        slowest = if time > slowest.0 { (time, name) } else { slowest };
    }
    println!(
        "pfl check --against, the slowest of the library: {:.3} s, for {}",
        slowest.0, slowest.1
    );

    for command in ["derive", "sequence", "outcomes"] {
        let build_command = |iterations: usize| {
            let program = format!("i := 0; repeat i := i + 1 until i >= {iterations}");
            BenchCommand::new(&[
                PFL_BINARY,
                command,
                "--use",
                "repeat",
                "--max-steps",
                "1000000",
                "-e",
                &program,
            ])
        };
        let times = measure_interleaved(&[build_command(10_000), build_command(100_000)], ROUNDS)?;
        let (time, ratio) =
            (compute_median_time(&times[0]), compute_median_ratio(&times[1], &times[0]));
        println!(
            "{command} of 10,000 turns of repeat: {time:.3} s; ten times as many take {ratio:.1} times that"
        );
    }

    let repeat_program = "i := 0; repeat i := i + 1 until i >= 300000000";
    let while_program = "i := 0; i := i + 1; while not i >= 300000000 do i := i + 1";
    let commands = [
        BenchCommand::new(&[PFL_BINARY, "run", "--use", "repeat", "-e", repeat_program]),
        BenchCommand::new(&[PFL_BINARY, "run", "-e", while_program]),
    ];
    let times = measure_interleaved(&commands, 2 * ROUNDS + 1)?;
    println!(
        "pfl run of repeat takes {:.2} times as long as of its code",
        compute_median_ratio(&times[0], &times[1])
    );
    Ok(())
}
