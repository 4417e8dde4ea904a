//! Benchmarks complete runs of `pfl test`.

use std::process::Command;
use std::time::Instant;

use crate::BenchResult;
use crate::measure::{BenchContext, PFL_BINARY};

/// Shell scripts that take 30 ms to start. `$0` is `pfl`.
const IMPLEMENTATIONS: [(&str, &str); 3] = [
    ("right", r#"exec "$0" run --format course -"#),
    ("three bugs", r#"sed 's/\*/+/g; s/<=/</g; s/((/(/g' | "$0" run --format course -"#),
    (
        "the same, and it hangs at `while` or `not`",
        r#"p=$(sed 's/\*/+/g; s/<=/</g; s/((/(/g'); case $p in *while*|*not*) sleep 600;; esac; exec "$0" run --format course -e "$p""#,
    ),
];

pub fn measure_tester(_: &BenchContext) -> BenchResult {
    println!("\npfl test, with an implementation that starts in 30 ms:");
    for (name, script) in IMPLEMENTATIONS {
        let (script, start) = (format!("sleep 0.03; {script}"), Instant::now());
        let output = Command::new(PFL_BINARY)
            .args(["test", "--format", "json", "--", "sh", "-c", &script, PFL_BINARY])
            .output()?;
        let finding_count = String::from_utf8(output.stdout)?.lines().count();
        println!("  {name}: {:.1} s, {finding_count} findings", start.elapsed().as_secs_f64());
    }
    Ok(())
}
