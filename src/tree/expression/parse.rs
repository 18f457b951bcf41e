//! The parser, by recursive descent over this grammar:
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [unit] ["^" signed]
//! atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//! ```
//!
//! So `-2^2` is −4 and `2^3^2` is 512, as on paper. A product needs its `*`, because readers
//! disagree on `1/2pi`. The signs − × · ÷ π θ, which arrive with pasted text, are understood.
//! [`super::rule`] adds what only an L-system's rules may hold.

use super::function::{self, Function, Operator, Test};
use super::{Constant, MAX_LENGTH, MAX_NESTING, Node, Variable};
use crate::error::{Error, Result, suggestion, with_caret};

/// The ways to write the degree sign.
pub const DEGREES: [&str; 3] = ["°", "º", "deg"];

/// The names that an expression in a rule may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope<'a> {
    /// The formal parameters on the rule's left side. Each shadows a constant of the same name.
    pub formals: &'a [&'a str],
    pub numbers: &'a [(String, f64)],
    /// Whether unknown names are accepted, because they may be defined later.
    pub is_lenient: bool,
}

/// What the parser knows of the rule that an expression stands in.
pub struct Dialect<'a> {
    /// The rule's text, and the column at which the expression starts.
    pub place: (&'a str, usize),
    pub scope: Scope<'a>,
    pub draws: usize,
}

pub struct Parsed {
    pub root: Node,
    /// How many times a unit of angle was written.
    pub units: usize,
}

pub fn parse<'a>(
    text: &'a str,
    variables: &'a [(&'a str, Variable)],
    parameters: &'a [&'a str],
    rule: Option<Dialect<'a>>,
) -> Result<Parsed> {
    let plain = |c| match c {
        '−' | '–' => '-',
        '×' | '·' | '⋅' => '*',
        '÷' => '/',
        'º' => '°',
        other => other,
    };
    let chars: Vec<char> = text.chars().map(plain).collect();
    if chars.len() > MAX_LENGTH {
        return Err(Error::invalid(format!(
            "the expression has {} characters, and the limit is {MAX_LENGTH}",
            chars.len()
        )));
    }
    let mut parser =
        Parser { text, chars, at: 0, nesting: 0, units: 0, variables, parameters, rule };
    let root = parser.whole()?;
    match parser.peek() {
        None => Ok(Parsed { root, units: parser.units }),
        Some(_) => Err(parser.unexpected("an operator")),
    }
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit()
}

pub struct Parser<'a> {
    text: &'a str,
    chars: Vec<char>,
    pub at: usize,
    nesting: usize,
    units: usize,
    variables: &'a [(&'a str, Variable)],
    pub parameters: &'a [&'a str],
    /// Set for an expression in an L-system's rule.
    pub rule: Option<Dialect<'a>>,
}

pub fn binary(operator: Operator, a: Node, b: Node) -> Node {
    Node::Binary(operator, Box::new(a), Box::new(b))
}

pub fn literal(value: f64) -> Node {
    Node::Literal { value, text: Box::default() }
}

fn negation(node: Node) -> Node {
    binary(Operator::Test(Test::Equal), node, literal(0.0))
}

pub fn to_degrees(radians: Node) -> Node {
    let half_turns = binary(Operator::Divide, radians, Node::Constant(Constant::Pi));
    binary(Operator::Multiply, half_turns, literal(180.0))
}

fn lookup<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

impl Parser<'_> {
    pub fn sum(&mut self) -> Result<Node> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Node> {
        let operators =
            [("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Modulo)];
        // Only a rule has `%`.
        let count = if self.rule.is_some() { 3 } else { 2 };
        self.chain(&operators[..count], Self::signed)
    }

    /// Operands joined from the left by any of `operators`.
    pub fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Node>,
    ) -> Result<Node> {
        let mut node = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.take(sign)) {
            node = binary(operator, node, operand(self)?);
        }
        Ok(node)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    pub fn nested(&mut self, read: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.nesting > MAX_NESTING {
            return Err(self.error(self.at, format!("nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let node = read(self);
        self.nesting -= 1;
        node
    }

    fn signed(&mut self) -> Result<Node> {
        self.nested(Self::signed_power)
    }

    fn signed_power(&mut self) -> Result<Node> {
        Ok(if self.take("-") {
            Node::Unary(Function::Negate, Box::new(self.signed()?))
        } else if self.take("+") {
            self.signed()?
        } else if self.rule.is_some() && self.take("!") {
            negation(self.signed()?)
        } else {
            let atom = self.atom()?;
            let base = self.with_unit(atom);
            if self.take("^") || self.take("**") {
                binary(Operator::Power, base, self.signed()?)
            } else {
                base
            }
        })
    }

    /// `node` in radians, or for a rule in degrees, if a unit of angle follows it.
    fn with_unit(&mut self, node: Node) -> Node {
        let in_degrees = self.take("°") || self.take_name("deg");
        let in_radians = !in_degrees && self.take_name("rad");
        if in_degrees || in_radians {
            self.units += 1;
        }
        if self.rule.is_some() {
            return if in_radians { to_degrees(node) } else { node };
        } else if !in_degrees {
            return node;
        }
        let half_turn = Node::Literal { value: 180.0, text: "180".into() };
        let half_turns = binary(Operator::Divide, node, half_turn);
        binary(Operator::Multiply, half_turns, Node::Constant(Constant::Pi))
    }

    fn atom(&mut self) -> Result<Node> {
        match self.peek() {
            Some(c) if c.is_ascii_digit() || c == '.' => self.literal(),
            Some(c) if starts_name(c) => self.named(),
            Some('(') => {
                let open = self.at;
                self.at += 1;
                let node = self.whole()?;
                self.close(open).map(|()| node)
            }
            Some(c) => {
                let message =
                    format!("expected a number, a name or `(`, not `{}`", c.escape_debug());
                Err(self.error(self.at, message))
            }
            None => Err(self.error(self.at, "expected a number, a name or `(`, but the text ends")),
        }
    }

    fn literal(&mut self) -> Result<Node> {
        let start = self.at;
        self.skip(|c| c.is_ascii_digit() || c == '.');
        if let ['e' | 'E', '+' | '-', '0'..='9', ..] | ['e' | 'E', '0'..='9', ..] =
            self.chars[self.at..]
        {
            self.at += 2;
            self.skip(|c| c.is_ascii_digit());
        }
        let text: String = self.chars[start..self.at].iter().collect();
        match text.parse() {
            Ok(value) => Ok(Node::Literal { value, text: text.into() }),
            Err(_) => Err(self.error(start, format!("`{text}` is not a number"))),
        }
    }

    fn named(&mut self) -> Result<Node> {
        let start = self.at;
        self.skip(continues_name);
        let typed: String = self.chars[start..self.at].iter().collect();
        let name = lookup(&[("π", "pi"), ("θ", "theta")], &typed).unwrap_or(&typed);
        if let Some(node) = self.named_in_rule(name, &typed, start)? {
            Ok(node)
        } else if let Some(variable) = lookup(self.variables, name) {
            Ok(Node::Variable(variable))
        } else if let Some(index) = self.parameters.iter().position(|known| *known == name) {
            Ok(Node::Parameter(index))
        } else if let Some(constant) = lookup(&Constant::NAMED, name) {
            Ok(Node::Constant(constant))
        } else if function::names().any(|known| known == name) {
            self.call(name, start)
        } else {
            Err(self.unknown(name, start))
        }
    }

    /// The bracketed arguments of the function `name`.
    pub fn arguments(&mut self, name: &str) -> Result<Vec<Node>> {
        if !self.take("(") {
            return Err(self.error(self.at, format!("`{name}` is a function: write `{name}(…)`")));
        }
        let open = self.at - 1;
        let mut arguments = vec![self.whole()?];
        while self.take(",") {
            arguments.push(self.whole()?);
        }
        self.close(open).map(|()| arguments)
    }

    pub fn call(&mut self, name: &str, start: usize) -> Result<Node> {
        let arguments = self.arguments(name)?;
        let given = arguments.len();
        let miscounted =
            |wanted| self.error(start, format!("`{name}` takes {wanted}, not {given}"));
        if let Some(function) = lookup(Function::NAMED, name) {
            let [a] = arguments.try_into().map_err(|_| miscounted("1 argument"))?;
            Ok(Node::Unary(function, Box::new(a)))
        } else if let Some(operator) = lookup(&Operator::NAMED, name) {
            let [a, b] = arguments.try_into().map_err(|_| miscounted("2 arguments"))?;
            Ok(binary(operator, a, b))
        } else {
            let [a, low, high] = arguments.try_into().map_err(|_| miscounted("3 arguments"))?;
            Ok(binary(Operator::Min, binary(Operator::Max, a, low), high))
        }
    }

    fn close(&mut self, open: usize) -> Result<()> {
        if self.take(")") {
            Ok(())
        } else if self.peek().is_none() {
            Err(self.error(open, "this `(` is never closed; add a `)`"))
        } else {
            Err(self.unexpected("an operator or `)`"))
        }
    }

    fn unknown(&mut self, name: &str, start: usize) -> Error {
        let called = self.peek() == Some('(');
        if ["nan", "inf", "infinity"].contains(&name.to_lowercase().as_str()) {
            return self.error(start, format!("`{name}` is not a finite number"));
        }
        let variables = self.variables.iter().map(|variable| variable.0);
        let values: Vec<&str> = variables.chain(self.parameters.iter().copied()).collect();
        let constants = Constant::NAMED.map(|(name, _)| name);
        let mut hint = if called {
            suggestion(name, function::names())
        } else {
            suggestion(name, values.iter().copied().chain(constants).chain(function::names()))
        };
        if hint.is_empty() {
            hint = if called {
                format!("; the functions are {}", function::names().collect::<Vec<_>>().join(", "))
            } else if self.rule.is_some() {
                format!("; give it a value with `--let {name}=1` or `#define {name} 1`")
            } else if values.is_empty() {
                "; expected a number such as 0.6 or 1/sqrt(2)".into()
            } else {
                format!("; use one of {}, or define a parameter of that name", values.join(", "))
            };
        }
        let what = if called { "function" } else { "name" };
        self.error(start, format!("unknown {what} `{name}`{hint}"))
    }

    /// The error for what follows a complete operand.
    fn unexpected(&mut self, expected: &str) -> Error {
        let found = self.peek().unwrap_or(' ');
        let hint = match found {
            ')' => "; it closes no `(`",
            ',' => "; decimals are written with a point, as in 0.6",
            '²' | '³' => "; write a power with `^`",
            c if c == '(' || continues_name(c) => "; to multiply, put `*` before it",
            _ => "",
        };
        self.error(self.at, format!("expected {expected}, not `{}`{hint}", found.escape_debug()))
    }

    pub fn error(&self, column: usize, message: impl AsRef<str>) -> Error {
        let (text, offset) = self.rule.as_ref().map_or((self.text, 0), |rule| rule.place);
        Error::invalid(with_caret(message.as_ref(), text, offset + column))
    }

    fn skip(&mut self, test: impl Fn(char) -> bool) {
        self.at += self.chars[self.at..].iter().take_while(|&&c| test(c)).count();
    }

    /// The next character after any white space.
    pub fn peek(&mut self) -> Option<char> {
        self.skip(char::is_whitespace);
        self.chars.get(self.at).copied()
    }

    /// Steps over `sign` if it comes next.
    pub fn take(&mut self, sign: &str) -> bool {
        self.peek();
        let length = sign.chars().count();
        let found = self.chars[self.at..].iter().copied().take(length).eq(sign.chars());
        if found {
            self.at += length;
        }
        found
    }

    /// Steps over `name` if it comes next, and is not the start of a longer one.
    fn take_name(&mut self, name: &str) -> bool {
        self.peek();
        let next = self.chars[self.at..].iter().copied().take_while(|&c| continues_name(c));
        next.eq(name.chars()) && self.take(name)
    }
}
