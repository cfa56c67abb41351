//! Signals, full disks and closed pipes, caused for real.

use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, Stdio};

use crate::shell::Shell;

const OUTPUTS: [&str; 5] = [
    "out.sig",
    "out.sig.gz",
    "out.zip",
    "out.sqldb",
    "out.lauter",
];

/// Under `nohup` or in a shell's background, the tests and their children start with these ignored.
#[allow(unsafe_code, reason = "a shell cannot undo that")]
fn heed_signals(command: &mut Command) {
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        });
    }
}

/// Starts a script that sketches standard input, and returns once the work is under way.
fn start(shell: &Shell, script: &str) -> (Child, ChildStdin) {
    let mut command = shell.command(script);
    heed_signals(&mut command);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // This is more than a pipe holds.
    input
        .write_all(format!(">a\n{}", "ACGT".repeat(1 << 18)).as_bytes())
        .unwrap();
    (child, input)
}

#[test]
fn a_signal_in_mid_run_leaves_the_earlier_output_and_nothing_that_looks_like_one() {
    for (signal, output, flag) in [2, 9, 15]
        .into_iter()
        .flat_map(|n| OUTPUTS.map(|output| (n, output, ["", "--append"][n as usize % 2])))
    {
        let shell = Shell::new();
        shell.run(&format!("lauter sig cat $bacteria -o {output}"));
        let before = shell.contents();
        let script = format!(
            "exec lauter sketch dna -p scaled=200 testdata/bacteria/* - -o {output} {flag}"
        );
        let (mut child, _input) = start(&shell, &script);
        shell.run(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        let mut after = shell.contents();
        // Nothing can clean up after signal 9.
        after.retain(|(name, _)| signal != 9 || !name.contains(".partial"));
        assert!(
            after == before,
            "signal {signal}, {output}: {:?}",
            shell.files()
        );
    }
}

#[test]
fn the_signals_of_terminals_and_schedulers_leave_neither_file_nor_folder() {
    let shell = Shell::new();
    for signal in ["INT", "TERM", "HUP", "QUIT", "XCPU", "USR1", "USR2", "ALRM"] {
        for output in ["out.zip", "new/deep/"] {
            let (mut child, _input) = start(
                &shell,
                &format!("ulimit -c 0; exec lauter sketch dna - -o {output}"),
            );
            let number = shell.run(&format!("kill -{signal} {}; kill -l {signal}", child.id()));
            assert_eq!(
                child.wait().unwrap().signal(),
                Some(number.trim().parse().unwrap())
            );
            assert_eq!(shell.run("ls -A"), "testdata\n", "{signal}");
        }
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let shell = Shell::new();
    let (mut child, input) = start(
        &shell,
        "trap '' HUP INT; exec lauter sketch dna - -o out.sig",
    );
    shell.run(&format!("kill -HUP {0}; kill -INT {0}", child.id()));
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(shell.files(), ["out.sig"]);
}

#[test]
fn outputs_of_single_inputs_that_were_finished_outlive_a_failure() {
    let shell = Shell::new();
    shell.write("bad.fq", "@r\nACGT\n+\nII\n");
    shell.says(
        1,
        "lauter sketch dna testdata/viruses/dwv.fa.gz bad.fq",
        &["bad.fq"],
    );
    assert_eq!(shell.files(), ["bad.fq", "dwv.fa.gz.sig"]);
}

#[test]
fn hundreds_of_files_are_put_in_place_together() {
    let shell = Shell::new();
    shell.write("many.fa", ">r\nACGTTGCAAC\n".repeat(300));
    shell.run("lauter sketch dna -p k=5,scaled=1 --singleton many.fa -o many/");
    let names = crate::shell::files_in(&shell.path("many"));
    assert_eq!(
        names
            .iter()
            .filter(|name| name.ends_with(".sig.gz"))
            .count(),
        300
    );
    assert_eq!(names.len(), 300);
}

#[test]
fn each_compression_gives_the_plain_bytes_back_to_its_own_decoder() {
    let shell = Shell::new();
    shell.run(
        "for end in '' .gz .bgz .bz2 .xz .zst; do lauter sig cat $bacteria -o out.sig$end; done",
    );
    let open = |end: &str| std::fs::File::open(shell.path(&format!("out.sig.{end}"))).unwrap();
    let decoders: [Box<dyn Read>; 5] = [
        Box::new(flate2::read::GzDecoder::new(open("gz"))),
        Box::new(flate2::read::MultiGzDecoder::new(open("bgz"))),
        Box::new(bzip2::read::BzDecoder::new(open("bz2"))),
        Box::new(liblzma::read::XzDecoder::new(open("xz"))),
        Box::new(zstd::Decoder::new(open("zst")).unwrap()),
    ];
    for decoder in decoders {
        assert!(std::io::read_to_string(decoder).unwrap() == shell.text("out.sig"));
    }
    // Each BGZF block states its size, and the last is the empty one of 28 bytes.
    let bytes = shell.bytes("out.sig.bgz");
    let mut rest = &bytes[..];
    while rest.len() > 28 {
        assert_eq!(&rest[12..14], b"BC");
        rest = &rest[usize::from(u16::from_le_bytes([rest[16], rest[17]])) + 1..];
    }
    assert_eq!(rest[16..18], [27, 0]);
}

/// A limit on the size of files makes writes fail as a full disk does.
#[test]
fn a_write_that_fails_leaves_the_earlier_output() {
    let shell = Shell::new();
    for output in OUTPUTS {
        shell.run(&format!(
            "lauter sig extract $bacteria --name G27 -o {output}"
        ));
        for flag in ["", "--append"] {
            shell.refuses(
                1,
                &format!("ulimit -f 30; lauter sig cat $bacteria -o {output} {flag}"),
                &[output],
            );
        }
    }
    shell.write("out.csv", "earlier");
    shell.refuses(
        1,
        "ulimit -f 9; lauter gather $mock $bacteria -o out.csv --save-matches out.sig",
        &["out.sig"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error() {
    let shell = Shell::new();
    shell.says(
        1,
        "lauter gather $mock $bacteria -o /dev/full",
        &["/dev/full", "No space"],
    );
    shell.says(1, "lauter sig cat $bacteria > /dev/full", &["No space"]);
}

#[test]
fn streams_are_written_to_and_not_replaced() {
    let shell = Shell::new();
    let expected = shell.run("lauter gather $mock $bacteria -q -o file.csv; cat file.csv");
    for script in [
        "lauter gather $mock $bacteria -o /dev/stdout",
        "lauter gather $mock $bacteria -o /dev/stdout > redirected; cat redirected",
        "mkfifo pipe; cat pipe & lauter gather $mock $bacteria -q -o pipe; wait; test -p pipe",
        "touch target; ln -s target link; lauter gather $mock $bacteria -q -o link; test -L link; cat target",
    ] {
        assert_eq!(shell.run(script), expected, "{script}");
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let printed = Shell::new().exits(
        0,
        "lauter sketch dna -p scaled=1 testdata/bacteria/* -o - | head -c 1",
    );
    assert_eq!((&*printed.stdout, &*printed.stderr), ("[", ""));
}
