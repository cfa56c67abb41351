//! The commands in the docs run, and print what the docs show.

use crate::shell::Shell;

/// Runs each `sh` block of a page. A `text` block after it is part of its output.
fn follow(page: &str) -> usize {
    let (shell, mut printed, mut shown) = (Shell::new(), String::new(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", script) if !script.contains("cargo test") => {
                printed = shell.run(&script.replace("cargo run --release --", "lauter"));
            }
            ("text", output) => {
                assert!(
                    printed.contains(output),
                    "the page shows\n{output}but lauter prints\n{printed}"
                );
                shown += 1;
            }
            _ => {}
        }
    }
    shown
}

#[test]
fn the_readme_shows_what_its_command_prints() {
    assert_eq!(
        follow(
            include_str!("../../README.md")
                .split("\n## ")
                .next()
                .unwrap()
        ),
        1
    );
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    assert!(follow(include_str!("../../docs/tutorial.md")) >= 4);
}

#[test]
fn completions_and_manual_pages_cover_the_flags() {
    let shell = Shell::new();
    assert!(
        shell
            .run("lauter completions bash | tee script; bash -n script")
            .contains("--save-ties")
    );
    assert!(
        shell
            .run("lauter man -o pages; cat pages/lauter-sketch-dna.1")
            .contains("min\\-abundance")
    );
}
