//! A temporary folder in which scripts run. It has `testdata/`, and `lauter` is on the path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// Short names, for scripts, of files that sourmash wrote.
const VARIABLES: [(&str, &str); 6] = [
    ("mock", "testdata/sourmash/mock.sig.gz"),
    ("bacteria", "testdata/sourmash/bacteria.zip"),
    ("bee", "testdata/sourmash/bee.sig.gz"),
    ("viruses", "testdata/sourmash/viruses.sig"),
    ("gathered", "testdata/sourmash/mock.csv"),
    ("lineages", "testdata/lineages.csv"),
];

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub struct Shell(TempDir);

/// What a script printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Shell {
    pub fn new() -> Self {
        let shell = Self(TempDir::new().unwrap());
        std::os::unix::fs::symlink(project_file("testdata"), shell.path("testdata")).unwrap();
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    pub fn command(&self, script: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_lauter")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-e", "-o", "pipefail", "-c", script])
            .current_dir(self.path(""))
            .stdin(Stdio::null());
        command.envs(VARIABLES).envs([
            ("PATH", &*path),
            ("LC_ALL", "C"),
            ("COLUMNS", "80"),
            ("tool", "lauter"),
            ("LAUTER_DATA", "databases"),
            ("NO_PROXY", "127.0.0.1"),
        ]);
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, script: &str) -> Printed {
        let output = self.command(script).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(
            output.status.code(),
            Some(status),
            "{script}\n{stdout}{stderr}"
        );
        Printed { stdout, stderr }
    }

    /// Runs a script that must succeed, and gives its standard output.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        self.exits(0, script).stdout
    }

    /// Runs a script that must exit with `status` and say each of `words`.
    #[track_caller]
    pub fn says(&self, status: i32, script: &str, words: &[&str]) {
        let stderr = self.exits(status, script).stderr;
        assert!(
            words.iter().all(|word| stderr.contains(word)),
            "{script}\nshould say {words:?}, but said:\n{stderr}"
        );
    }

    /// Like [`Shell::says`], and no file may appear, vanish or change.
    #[track_caller]
    pub fn refuses(&self, status: i32, script: &str, words: &[&str]) {
        let before = self.contents();
        self.says(status, script, words);
        assert!(
            self.contents() == before,
            "{script} changed a file; there are {:?}",
            self.files()
        );
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// A column of a CSV file, or of a TSV file if its name says so.
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let delimiter = if file.ends_with(".tsv") { b'\t' } else { b',' };
        let mut table = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .from_path(self.path(file))
            .unwrap();
        let column = table
            .headers()
            .unwrap()
            .iter()
            .position(|cell| cell == name)
            .expect(name);
        table
            .records()
            .map(|row| row.unwrap()[column].to_owned())
            .collect()
    }

    pub fn numbers(&self, file: &str, name: &str) -> Vec<f64> {
        self.column(file, name)
            .iter()
            .map(|cell| cell.parse().unwrap())
            .collect()
    }

    /// The regular files at the top of the folder, hidden ones too.
    pub fn files(&self) -> Vec<String> {
        files_in(&self.path(""))
    }

    pub fn contents(&self) -> Vec<(String, Vec<u8>)> {
        self.files()
            .into_iter()
            .map(|name| (name.clone(), self.bytes(&name)))
            .collect()
    }
}

pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = folder
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().unwrap().is_file());
    let mut names: Vec<_> = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}
