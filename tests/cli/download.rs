//! `lauter download`, against a server on this machine that misbehaves as it is told.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::shell::{Shell, project_file};

const DOWNLOAD: &str = "lauter download --catalog catalog.tsv";
const PROFILE: &str = "lauter profile $mock -d mini -o out";

/// What the server does with one request for the sketches.
#[derive(Clone, Copy)]
enum Act {
    Serve,
    /// Sends half of what is due, and hangs up.
    Cut,
    /// Sends half, and then nothing.
    Stall,
    /// As `Cut`, but of an older version of the file, which has other bytes.
    CutOlder,
    Corrupt,
    Redirect,
    Status(u16),
}

struct Server {
    port: u16,
    /// The first byte that each request for the sketches asked for.
    starts: Arc<Mutex<Vec<usize>>>,
}

/// The first line and the headers of a request, in lower case.
fn request(stream: &TcpStream) -> Vec<String> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines
        .take_while(|line| !line.is_empty())
        .map(|line| line.to_lowercase())
        .collect()
}

fn respond(mut stream: &TcpStream, act: Act, mut content: Vec<u8>, request: &[String]) -> usize {
    let header = |name: &str| request.iter().find_map(|line| line.strip_prefix(name));
    let tag = if matches!(act, Act::CutOlder) {
        "\"older\""
    } else {
        "\"new\""
    };
    let range = header("range: bytes=").filter(|_| header("if-range: ") == Some(tag));
    let (start, length) = (
        range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap()),
        content.len(),
    );
    match act {
        Act::CutOlder => content.reverse(),
        Act::Corrupt => content[length / 2] ^= 1,
        _ => {}
    }
    let (status, body) = match act {
        Act::Redirect => ("302 Found\r\nLocation: /moved.zip".into(), &[][..]),
        Act::Status(code) => (format!("{code} No\r\nRetry-After: 0"), &[][..]),
        _ if start > 0 => (
            format!(
                "206 Part\r\nContent-Range: bytes {start}-{}/{length}",
                length - 1
            ),
            &content[start..],
        ),
        _ => ("200 OK".into(), &content[..]),
    };
    let is_whole = !matches!(act, Act::Cut | Act::CutOlder | Act::Stall);
    let head = format!(
        "HTTP/1.1 {status}\r\nETag: {tag}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    drop(
        stream.write_all(
            &[
                head.as_bytes(),
                &body[..body.len() / if is_whole { 1 } else { 2 }],
            ]
            .concat(),
        ),
    );
    start
}

/// A folder whose `catalog.tsv` lists the server's database as `mini`. The server is a proxy to itself too.
fn serve(acts: &[Act]) -> (Shell, Server) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server {
        port: listener.local_addr().unwrap().port(),
        starts: Arc::default(),
    };
    let (mut acts, starts) = (
        VecDeque::from_iter(acts.iter().copied()),
        server.starts.clone(),
    );
    std::thread::spawn(move || {
        let mut stalled = Vec::new();
        for mut stream in listener.incoming().map(Result::unwrap) {
            let mut lines = request(&stream);
            if lines[0].starts_with("connect") {
                stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
                lines = request(&stream);
            }
            let read = |name| std::fs::read(project_file(name)).unwrap();
            if lines[0].contains(".csv") {
                respond(&stream, Act::Serve, read("testdata/lineages.csv"), &[]);
                continue;
            }
            let (act, mut starts) = (
                acts.pop_front().unwrap_or(Act::Serve),
                starts.lock().unwrap(),
            );
            starts.push(respond(
                &stream,
                act,
                read("testdata/sourmash/bacteria.zip"),
                &lines,
            ));
            stalled.extend(matches!(act, Act::Stall).then_some(stream));
        }
    });
    let shell = Shell::new();
    write_catalog(&shell, server.port, "0.001");
    (shell, server)
}

fn write_catalog(shell: &Shell, port: u16, size: &str) {
    let host = format!("http://127.0.0.1:{port}");
    shell.write("catalog.tsv", format!("name\trelease\tGiB\tsketches\tlineages\nmini\tR7\t{size}\t{host}/mini.zip\t{host}/mini.csv\n"));
}

#[track_caller]
fn assert_installed(shell: &Shell) {
    shell.run(&format!(
        "{PROFILE}; lauter gather $mock mini; test ! -e databases/mini.partial"
    ));
    assert!(
        shell
            .text("out/species.tsv")
            .contains("Helicobacter pylori")
    );
    assert_eq!(shell.column("out/samples.tsv", "databases"), ["mini (R7)"]);
}

#[test]
fn a_download_gets_past_cuts_stalls_redirects_and_a_busy_server() {
    let (shell, server) = serve(&[Act::Status(503), Act::Cut, Act::Redirect, Act::Stall]);
    shell.run(&format!("{DOWNLOAD} mini --timeout 2"));
    assert_installed(&shell);
    let length = shell.bytes("testdata/sourmash/bacteria.zip").len();
    let (half, three_quarters) = (length / 2, length / 2 + length.div_ceil(2) / 2);
    assert_eq!(
        *server.starts.lock().unwrap(),
        [0, 0, half, half, three_quarters]
    );
    assert!(shell.run(DOWNLOAD).contains("yes") && shell.run("lauter download").contains("R7"));
    shell.says(0, &format!("{DOWNLOAD} mini"), &["installed already"]);
}

#[test]
fn a_later_run_resumes_only_the_same_version_of_the_file() {
    for (act, is_resumed) in [(Act::Cut, true), (Act::CutOlder, false)] {
        let (shell, server) = serve(&[act]);
        shell.says(
            1,
            &format!("{DOWNLOAD} mini --retries 0"),
            &["mini.zip", "goes on from there"],
        );
        shell.says(1, PROFILE, &["mini", "lauter download"]);
        shell.run(&format!("{DOWNLOAD} mini"));
        assert_installed(&shell);
        assert_eq!(server.starts.lock().unwrap()[1] > 0, is_resumed);
    }
}

#[test]
fn a_failure_leaves_the_installed_database_and_nothing_damaged() {
    let (shell, _) = serve(&[Act::Serve, Act::Status(404), Act::Corrupt]);
    let again = format!("{DOWNLOAD} mini --force");
    shell.run(&again);
    shell.says(1, &again, &["mini.zip", "404"]);
    shell.says(1, &again, &["mini.zip", "damaged"]);
    assert_installed(&shell);
}

#[test]
fn a_database_that_cannot_fit_is_not_asked_for() {
    let (shell, server) = serve(&[]);
    write_catalog(&shell, server.port, "1e9");
    shell.says(1, &format!("{DOWNLOAD} mini"), &["free", "LAUTER_DATA"]);
    assert!(server.starts.lock().unwrap().is_empty());
}

#[test]
fn a_proxy_reaches_a_server_that_cannot_be_reached_without() {
    let (shell, server) = serve(&[]);
    // Nothing listens on the first port.
    write_catalog(&shell, 1, "");
    shell.run(&format!(
        "unset no_proxy NO_PROXY; ALL_PROXY=http://127.0.0.1:{} {DOWNLOAD} mini",
        server.port
    ));
    assert_installed(&shell);
}

#[test]
fn a_stored_label_of_the_first_version_is_read() {
    let shell = Shell::new();
    shell.run(
        "mkdir databases; cp testdata/formats/v1.{lauter,source.json} databases
         lauter profile $bee -k 21 -d v1 --database-id all --database-release 'rest (R2)' -o out",
    );
    assert_eq!(
        shell.column("out/samples.tsv", "databases"),
        ["rest (R2); v1 (R1)"]
    );
}
