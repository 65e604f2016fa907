//! Keeping or dropping the content that the reader passes on its way to the next tag.

use crate::XmlResult;
use crate::characters::is_space;
use crate::text::Text;

/// The bytes that are kept of a `data:` URI. They are enough for the media type.
const START_OF_DATA: usize = 64;

/// A piece of the content between two tags.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    /// Character data, including white space.
    Text(&'a str),
    /// A piece of a comment, a processing instruction or a DOCTYPE, including the brackets.
    Markup(&'a str),
}

/// What the reader does with the content that it passes.
pub(crate) enum Keep<'k> {
    /// The content is dropped.
    Nothing,
    /// The character data is collected in `text`, which is `None` as long as there was only white space.
    Value { text: &'k mut Option<Text>, is_uri: bool },
    /// Each piece is handed to a function.
    Pieces(&'k mut dyn FnMut(Piece) -> XmlResult<()>),
}

impl Keep<'_> {
    /// Returns the value that has been collected so far.
    pub fn value(&mut self) -> Option<&mut Text> {
        if let Self::Value { text, .. } = self { text.as_mut() } else { None }
    }

    /// Takes a piece with its line ends as they are written in the document. A function that receives pieces
    /// gets each line end as one line feed. Returns the length of the value collected so far.
    pub fn take_raw(&mut self, piece: Piece) -> XmlResult<usize> {
        let (Piece::Text(text) | Piece::Markup(text)) = piece;
        if !matches!(self, Self::Pieces(_)) || !text.contains('\r') {
            return self.take(piece);
        }
        let same_kind = |text| match piece {
            Piece::Text(_) => Piece::Text(text),
            Piece::Markup(_) => Piece::Markup(text),
        };
        for (index, line) in text.split('\r').enumerate() {
            if index > 0 && !line.starts_with('\n') {
                self.take(same_kind("\n"))?;
            }
            self.take(same_kind(line))?;
        }
        Ok(0)
    }

    /// Takes a piece as it is. Returns the length of the value collected so far.
    #[inline]
    pub fn take(&mut self, piece: Piece) -> XmlResult<usize> {
        match (self, piece) {
            (_, Piece::Text("") | Piece::Markup("")) => Ok(0),
            (Self::Pieces(take), _) => take(piece).map(|()| 0),
            (Self::Value { text: Some(text), is_uri }, Piece::Text(more)) => {
                text.value.push_str(more);
                if *is_uri && text.value.len() > START_OF_DATA {
                    cut_data(&mut text.value);
                }
                Ok(text.value.len())
            }
            _ => Ok(0),
        }
    }
}

/// Shortens `value` to its start if it is a `data:` URI.
fn cut_data(value: &mut String) {
    // Within a CDATA section, white space may come first.
    let blank = value.bytes().take(1 << 10).take_while(|&byte| is_space(byte)).count();
    if value[blank..].get(.."data:".len()).is_some_and(|start| start.eq_ignore_ascii_case("data:"))
    {
        value.truncate(value.floor_char_boundary(blank + START_OF_DATA));
    }
}
