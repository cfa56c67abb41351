//! Runs `tests/cases.txt`, and compares with the files that sourmash, Mash and Simka wrote.

use rayon::prelude::*;

use crate::shell::{Shell, files_in, project_file};

struct Case {
    name: String,
    script: String,
    tolerance: f64,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::<Case>::new();
    for line in include_str!("../cases.txt").lines() {
        match (
            line.strip_prefix('['),
            line.split_once(": "),
            cases.last_mut(),
        ) {
            (Some(name), ..) => cases.push(Case {
                name: name.trim_end_matches(']').into(),
                script: "mkdir tmp\n".into(),
                tolerance: 1e-9,
            }),
            (_, Some(("both" | "ours", command)), Some(case)) => {
                case.script += &format!("{command}\n")
            }
            (_, Some(("tolerance", value)), Some(case)) => case.tolerance = value.parse().unwrap(),
            _ => {}
        }
    }
    cases
}

/// The first cell in which two files differ. Only numbers that are not whole may be a little off.
fn difference(ours: &str, theirs: &str, tolerance: f64) -> Option<String> {
    let same = |a: &str, b: &str| match (a.trim().parse::<f64>(), b.trim().parse::<f64>()) {
        (Ok(x), Ok(y)) if b.contains(['.', 'e']) => (x - y).abs() <= tolerance * y.abs(),
        _ => a == b,
    };
    let [ours, theirs] =
        [ours, theirs].map(|text| text.split([',', '\t', '\n']).chain(["the end of the file"]));
    let (place, (a, b)) = ours
        .zip(theirs)
        .enumerate()
        .find(|(_, (a, b))| !same(a, b))?;
    Some(format!("cell {place} is {a:?} instead of {b:?}"))
}

fn faults(
    Case {
        name,
        script,
        tolerance,
    }: &Case,
) -> Vec<String> {
    let (shell, expected) = (Shell::new(), project_file("testdata/expected").join(name));
    shell.run(script);
    assert_eq!(shell.files(), files_in(&expected), "{name}");
    let compare = |file: &String| {
        let ours = String::from_utf8_lossy(&shell.bytes(file))
            .replace(shell.path("").to_str().unwrap(), "$PWD/");
        let theirs = std::fs::read(expected.join(file)).unwrap();
        difference(&ours, &String::from_utf8_lossy(&theirs), *tolerance)
            .map(|cause| format!("{name}/{file}: {cause}"))
    };
    shell.files().iter().filter_map(compare).collect()
}

#[test]
fn every_case_writes_the_files_of_its_peer() {
    let cases = cases();
    assert_eq!(
        cases.len(),
        project_file("testdata/expected")
            .read_dir()
            .unwrap()
            .count()
    );
    let faults: Vec<_> = cases.par_iter().flat_map(faults).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
