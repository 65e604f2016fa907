//! What becomes of the content that the reader passes on its way to the next tag.

use crate::XmlResult;
use crate::characters::is_space;
use crate::text::Text;

/// In bytes. That is enough for the media type.
const START_OF_DATA: usize = 64;

/// Some of what stands between two tags.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    /// Character data, white space too.
    Text(&'a str),
    /// Of a comment, a processing instruction or a DOCTYPE, with its brackets.
    Markup(&'a str),
}

pub(crate) enum Keep<'k> {
    Nothing,
    /// `text` is `None` until more than white space has come.
    Value {
        text: &'k mut Option<Text>,
        is_uri: bool,
    },
    Pieces(&'k mut dyn FnMut(Piece) -> XmlResult<()>),
}

impl Keep<'_> {
    pub fn value(&mut self) -> Option<&mut Text> {
        if let Self::Value { text, .. } = self { text.as_mut() } else { None }
    }

    /// Takes a piece as the document has it, line ends and all. Gives the length of what is held.
    pub fn written(&mut self, piece: Piece) -> XmlResult<usize> {
        let (Piece::Text(text) | Piece::Markup(text)) = piece;
        if !matches!(self, Self::Pieces(_)) || !text.contains('\r') {
            return self.take(piece);
        }
        let like_it = |text| match piece {
            Piece::Text(_) => Piece::Text(text),
            Piece::Markup(_) => Piece::Markup(text),
        };
        for (index, line) in text.split('\r').enumerate() {
            if index > 0 && !line.starts_with('\n') {
                self.take(like_it("\n"))?;
            }
            self.take(like_it(line))?;
        }
        Ok(0)
    }

    /// Gives the length of what is held.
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

fn cut_data(value: &mut String) {
    // Within a CDATA section, white space may come first.
    let blank = value.bytes().take(1 << 10).take_while(|&byte| is_space(byte)).count();
    if value[blank..].get(.."data:".len()).is_some_and(|start| start.eq_ignore_ascii_case("data:"))
    {
        value.truncate(value.floor_char_boundary(blank + START_OF_DATA));
    }
}
