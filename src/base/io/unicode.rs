//! Makes a stream of text UTF-8 without a byte-order mark, whichever form of Unicode it was saved in.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::base::stream;

pub(crate) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// Recognises UTF-16 by its byte-order mark, or by the zero bytes in two ASCII characters.
pub(crate) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged.
pub(crate) fn decoded<'a>(source: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let (head, mut source) = stream::peek(source, 4)?;
    if let Some(encoding) = utf16(&head) {
        return Ok(Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .strip_bom(true)
                .build(source),
        ));
    }
    if head.starts_with(UTF8_BOM) {
        source.read_exact(&mut [0; 3])?;
    }
    Ok(Box::new(source))
}
