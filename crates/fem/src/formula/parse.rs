//! From text to a formula's tree, by recursive descent. Loosest first, the levels are:
//! `c ? a : b`, `or`, `and`, comparisons, sums, products, signs, and powers, which group to the right.

use super::tree::{Binary, Node, SMOOTH, Unary};
use crate::Error;

/// The tree is walked recursively, so its depth must stay small. A sum of n terms is n deep.
const MAX_TOKENS: usize = 1000;
const MAX_DEPTH: usize = 60;

/// How each symbol may be written. Where one spelling begins another, the longer comes first.
const SYMBOLS: [(&str, &[&str]); 18] = [
    ("^", &["**", ".^", "^"]),
    ("*", &[".*", "*", "×", "·", "⋅"]),
    ("/", &["./", "/", "÷"]),
    ("+", &["+"]),
    ("-", &["-", "−", "–"]),
    ("<=", &["<=", "≤"]),
    (">=", &[">=", "≥"]),
    ("<", &["<"]),
    (">", &[">"]),
    ("and", &["&&", "&"]),
    ("or", &["||"]),
    ("(", &["("]),
    (")", &[")"]),
    (",", &[","]),
    ("?", &["?"]),
    (":", &[":"]),
    ("²", &["²"]),
    ("³", &["³"]),
];

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Number(f64),
    Name(String),
    Symbol(&'static str),
    End,
}

struct Parser<'a> {
    text: &'a str,
    /// Each with its offset in the text. The last is the end.
    tokens: Vec<(Token, usize)>,
    next: usize,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Result<Node, Error> {
    let mut parser = Parser { text, tokens: Vec::new(), next: 0, depth: 0 };
    parser.tokenise()?;
    let root = parser.conditional()?;
    parser.expect(&Token::End, "an operator")?;
    Ok(root)
}

fn unary(function: Unary, inner: Node) -> Node {
    Node::Unary(function, Box::new(inner)).folded()
}

fn binary(operator: Binary, left: Node, right: Node) -> Node {
    Node::Binary(operator, Box::new([left, right])).folded()
}

fn hypot(a: Node, b: Node) -> Node {
    let square = |node| binary(Binary::Power, node, Node::Number(2.0));
    unary(Unary::Sqrt, binary(Binary::Add, square(a), square(b)))
}

/// The length of the number that `text` starts with.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let end = if text[whole..].starts_with('.') { digits(whole + 1) } else { whole };
    let exponent = ["e+", "e-", "e−", "e"].into_iter().find(|mark| text[end..].to_lowercase().starts_with(mark));
    exponent.map(|mark| end + mark.len()).filter(|&start| digits(start) > start).map_or(end, digits)
}

impl Parser<'_> {
    fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        Error::Formula {
            formula: self.text.into(),
            column: 1 + self.text[..offset].chars().count(),
            cause: cause.into(),
        }
    }

    fn tokenise(&mut self) -> Result<(), Error> {
        let mut rest = self.text;
        while let Some(first) = rest.chars().next() {
            let offset = self.text.len() - rest.len();
            let mut spellings = SYMBOLS
                .iter()
                .flat_map(|&(symbol, spellings)| spellings.iter().map(move |spelling| (symbol, spelling)));
            let (token, length) = if let Some((symbol, spelling)) =
                spellings.find(|(_, spelling)| rest.starts_with(*spelling))
            {
                (Token::Symbol(symbol), spelling.len())
            } else if first.is_ascii_digit() || first == '.' {
                let digits = &rest[..number_length(rest)];
                let value = digits.replace('−', "-").parse().map_err(|_| self.error(offset, "a point needs digits"))?;
                (Token::Number(value), digits.len())
            } else if first.is_alphabetic() {
                let module =
                    ["numpy.", "np.", "math."].into_iter().find(|module| rest.starts_with(module)).map_or(0, str::len);
                let ends = |letter: char| !letter.is_alphabetic() && !letter.is_ascii_digit();
                let length = rest[module..].find(ends).map_or(rest.len(), |length| module + length);
                match rest[module..length].to_lowercase().as_str() {
                    "and" => (Token::Symbol("and"), length),
                    "or" => (Token::Symbol("or"), length),
                    name => (Token::Name(name.into()), length),
                }
            } else {
                let hint = match first {
                    '|' => "; write abs(x) for |x|, and || for or",
                    '=' | '!' => "; compare with <, <=, > or >=",
                    '[' | '{' => "; use round brackets",
                    _ => "",
                };
                return Err(self.error(offset, format!("{first:?} has no meaning here{hint}")));
            };
            if self.tokens.len() == MAX_TOKENS {
                return Err(self.error(offset, format!("a formula may have at most {MAX_TOKENS} parts")));
            }
            self.tokens.push((token, offset));
            rest = rest[length..].trim_start();
        }
        self.tokens.push((Token::End, self.text.len()));
        Ok(())
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = matches!(self.tokens[self.next].0, Token::Symbol(next) if next == symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, wanted: &Token, what: &str) -> Result<(), Error> {
        let (token, offset) = &self.tokens[self.next];
        let cause = match token {
            _ if token == wanted => {
                self.next += 1;
                return Ok(());
            }
            Token::End => format!("it ends where {what} should follow"),
            Token::Number(_) | Token::Name(_) | Token::Symbol("(") => {
                "an operator is missing; a product needs its *".into()
            }
            Token::Symbol(",") => "a comma only parts the arguments of a function; write decimals with a point".into(),
            Token::Symbol(symbol) => format!("expected {what}, not '{symbol}'"),
        };
        Err(self.error(*offset, cause))
    }

    fn conditional(&mut self) -> Result<Node, Error> {
        let condition =
            self.chain(&[("or", Binary::Or)], |parser| parser.chain(&[("and", Binary::And)], Self::comparison))?;
        if !self.take("?") {
            return Ok(condition);
        }
        let met = self.nested(Self::conditional)?;
        self.expect(&Token::Symbol(":"), "':'")?;
        Ok(Node::Conditional(Box::new([condition, met, self.nested(Self::conditional)?])).folded())
    }

    /// Parses with `level`, one step further into the recursion.
    fn nested(&mut self, level: fn(&mut Self) -> Result<Node, Error>) -> Result<Node, Error> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(self.tokens[self.next].1, format!("it is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        level(self).inspect(|_| self.depth -= 1)
    }

    /// Operands joined from the left by any of the `operators`.
    fn chain(
        &mut self,
        operators: &[(&str, Binary)],
        operand: fn(&mut Self) -> Result<Node, Error>,
    ) -> Result<Node, Error> {
        let mut node = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.take(symbol)) {
            node = binary(operator, node, operand(self)?);
        }
        Ok(node)
    }

    /// `a < b < c` means both comparisons, as on paper.
    fn comparison(&mut self) -> Result<Node, Error> {
        let (mut left, mut all) = (self.sum()?, None);
        while let Some(symbol) = ["<", "<=", ">", ">="].into_iter().find(|symbol| self.take(symbol)) {
            let (right, operator) = (self.sum()?, if symbol.ends_with('=') { Binary::AtMost } else { Binary::Less });
            let this = if symbol.starts_with('<') {
                binary(operator, left, right.clone())
            } else {
                binary(operator, right.clone(), left)
            };
            all = Some(if let Some(earlier) = all { binary(Binary::And, earlier, this) } else { this });
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn sum(&mut self) -> Result<Node, Error> {
        let product = |parser: &mut Self| parser.chain(&[("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed);
        self.chain(&[("+", Binary::Add), ("-", Binary::Subtract)], product)
    }

    fn signed(&mut self) -> Result<Node, Error> {
        if self.take("-") {
            return Ok(unary(Unary::Negate, self.nested(Self::signed)?));
        }
        if self.take("+") {
            return self.nested(Self::signed);
        }
        let base = self.atom()?;
        Ok(match ["²", "³", "^"].into_iter().position(|symbol| self.take(symbol)) {
            Some(2) => binary(Binary::Power, base, self.nested(Self::signed)?),
            Some(index) => binary(Binary::Power, base, Node::Number(2.0 + index as f64)),
            None => base,
        })
    }

    fn atom(&mut self) -> Result<Node, Error> {
        let (token, offset) = self.tokens[self.next].clone();
        self.next += 1;
        match token {
            Token::Number(value) => Ok(Node::Number(value)),
            Token::Symbol("(") => {
                let inner = self.nested(Self::conditional)?;
                self.expect(&Token::Symbol(")"), "')'").map(|()| inner)
            }
            Token::Name(name) => match (name.as_str(), [0, 1].map(Node::Coordinate)) {
                ("x", [x, _]) => Ok(x),
                ("y", [_, y]) => Ok(y),
                ("r", [x, y]) => Ok(hypot(x, y)),
                ("theta" | "θ", [x, y]) => Ok(binary(Binary::Atan2, y, x)),
                ("pi" | "π", _) => Ok(Node::Number(std::f64::consts::PI)),
                ("e", _) => Ok(Node::Number(std::f64::consts::E)),
                _ if self.take("(") => self.call(&name, offset),
                _ => Err(self.error(
                    offset,
                    format!("'{name}' is not x, y, r, theta, pi or e, nor a function with its brackets"),
                )),
            },
            Token::Symbol(symbol) => Err(self.error(offset, format!("expected a value, not '{symbol}'"))),
            Token::End => Err(self.error(offset, "it ends where a value should follow")),
        }
    }

    fn call(&mut self, name: &str, offset: usize) -> Result<Node, Error> {
        let mut arguments = vec![self.nested(Self::conditional)?];
        while self.take(",") {
            arguments.push(self.nested(Self::conditional)?);
        }
        self.expect(&Token::Symbol(")"), "')'")?;
        let name = name.strip_prefix("arc").map_or(name.into(), |rest| format!("a{rest}"));
        let smooth = SMOOTH.iter().position(|function| function.0 == name);
        let (count, build): (usize, &dyn Fn([Node; 3]) -> Node) = match (name.as_str(), smooth) {
            (_, Some(index)) => (1, &move |[a, ..]| unary(Unary::Smooth(index), a)),
            ("abs", _) => (1, &|[a, ..]| unary(Unary::Abs, a)),
            ("sign", _) => (1, &|[a, ..]| unary(Unary::Sign, a)),
            ("floor", _) => (1, &|[a, ..]| unary(Unary::Floor, a)),
            ("ceil", _) => (1, &|[a, ..]| unary(Unary::Ceil, a)),
            ("sqrt", _) => (1, &|[a, ..]| unary(Unary::Sqrt, a)),
            ("step" | "heaviside", _) => (1, &|[a, ..]| binary(Binary::Less, Node::Number(0.0), a)),
            ("min" | "minimum", _) => (2, &|[a, b, _]| binary(Binary::Min, a, b)),
            ("max" | "maximum", _) => (2, &|[a, b, _]| binary(Binary::Max, a, b)),
            ("pow", _) => (2, &|[a, b, _]| binary(Binary::Power, a, b)),
            ("atan2", _) => (2, &|[a, b, _]| binary(Binary::Atan2, a, b)),
            ("hypot", _) => (2, &|[a, b, _]| hypot(a, b)),
            ("if" | "where", _) => (3, &|parts| Node::Conditional(Box::new(parts)).folded()),
            _ => {
                let known = SMOOTH.map(|function| function.0).join(", ");
                let others = "sqrt, abs, sign, floor, ceil, step, min, max, pow, atan2, hypot and if";
                return Err(self.error(offset, format!("there is no function '{name}'; there are {known}, {others}")));
            }
        };
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            return Err(self.error(offset, format!("{name} takes {count} argument{plural}, not {}", arguments.len())));
        }
        let mut arguments = arguments.into_iter();
        Ok(build(std::array::from_fn(|_| arguments.next().unwrap_or(Node::Number(0.0)))))
    }
}
