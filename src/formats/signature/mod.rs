//! Signatures: named sketches, in sourmash's JSON, and the manifests that list them.

mod decimal;
pub(crate) mod json;
pub(crate) mod manifest;
mod scanner;

use std::sync::{Arc, OnceLock};

use crate::sketch::{Md5, Sketch};
pub(crate) use manifest::Record;

/// A sketch with a name and the name of the file that it was made from.
///
/// ```
/// use lauter::{Signature, Sketcher};
///
/// let sketch = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100".parse()?)?;
/// let signature = Signature::new("honey bee", sketch);
/// assert_eq!(signature.name(), "honey bee");
/// assert_eq!(signature.sketch().params().ksize.get(), 21);
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Signature {
    pub(crate) name: String,
    pub(crate) filename: Option<String>,
    /// Copies of a signature share it, since it may take gigabytes.
    content: Arc<Content>,
}

#[derive(Clone, Debug)]
struct Content {
    sketch: Sketch,
    /// As stored in the file, or else computed when first needed.
    md5: OnceLock<Md5>,
}

impl Signature {
    /// Names a sketch.
    pub fn new(name: impl Into<String>, sketch: Sketch) -> Self {
        Self::stored(name.into(), String::new(), sketch, None)
    }

    /// The name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that was sketched, or an empty string.
    pub fn filename(&self) -> &str {
        self.filename.as_deref().unwrap_or_default()
    }

    /// The sketch.
    pub fn sketch(&self) -> &Sketch {
        &self.content.sketch
    }

    /// The md5 of its sketch in hexadecimal, as sourmash has it.
    pub fn md5sum(&self) -> String {
        self.md5().to_string()
    }

    /// The same sketch under another name, and with the file that it was made from. Nothing is copied.
    #[must_use]
    pub fn labelled(&self, name: impl Into<String>, filename: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            filename: Some(filename.into()).filter(|name| !name.is_empty()),
            content: Arc::clone(&self.content),
        }
    }

    pub(crate) fn stored(name: String, filename: String, sketch: Sketch, md5: Option<Md5>) -> Self {
        let md5 = md5.map_or_else(OnceLock::new, OnceLock::from);
        Self {
            name,
            filename: Some(filename).filter(|name| !name.is_empty()),
            content: Arc::new(Content { sketch, md5 }),
        }
    }

    pub(crate) fn into_sketch(self) -> Sketch {
        Arc::unwrap_or_clone(self.content).sketch
    }

    /// Whether its text takes tens of megabytes, and so is written as it is made.
    pub(crate) fn is_large(&self) -> bool {
        self.sketch().len() >= 1 << 20
    }

    /// The same names on another sketch.
    pub(crate) fn with_sketch(&self, sketch: Sketch) -> Self {
        Self {
            filename: self.filename.clone(),
            ..Self::new(&self.name, sketch)
        }
    }

    pub(crate) fn md5(&self) -> Md5 {
        *self.content.md5.get_or_init(|| Md5::of(self.sketch()))
    }

    /// Whether the md5 is known without computing it.
    fn has_md5(&self) -> bool {
        self.content.md5.get().is_some()
    }

    /// The signature's row in a manifest.
    pub(crate) fn record(&self) -> Record {
        Record {
            location: String::new(),
            md5: self.md5(),
            params: *self.sketch().params(),
            hashes: self.sketch().len(),
            name: self.name.clone(),
            filename: self.filename().into(),
        }
    }
}
