//! From what the user wrote to a model: expressions are parsed, and defaults are filled in.

use std::ops::RangeInclusive;

use glam::{DAffine2, DAffine3};

use super::ratio::{auto_ratio, contact_ratio, is_like_binary, needs_space, rolls};
use super::{Child, Formula, Smooth, Tropism};
use crate::error::{Error, Result};
use crate::families::Fork;
use crate::families::smooth::{self, Event, Schedule};
use crate::families::{Binary, fork};
use crate::scene::branching::given_beside_contact;
use crate::scene::branching::needs_straight_branches;
use crate::scene::model::Body;
use crate::scene::parameters::{number_in, to_text};
use crate::scene::{Branching, Depth, Layer, Model, Ratio};
use crate::theory::contact::FirstContact;
use crate::theory::scaffold;
use crate::tree::expression::{Variable, check_parameter_name, degrees, wgsl};
use crate::tree::generator::{Field, Spatial, StateVariable};
use crate::tree::precise::Exact;

/// One for each letter of an address.
const MAX_CHILDREN: usize = 26;

/// Up to this magnification a tree that is not self-similar is right to the pixel.
const ZOOM_LIMIT: f64 = 1e5;

impl Smooth {
    pub(super) fn compile(&self, branching: &Branching) -> Result<Model> {
        let (mut smooth, ratios) = self.parse(branching)?;
        if ratios.contains(&Ratio::BranchContact) {
            return Err(needs_straight_branches());
        }

        for wanted in
            [Ratio::Auto, Ratio::Contact].into_iter().filter(|wanted| ratios.contains(wanted))
        {
            let ratio = if wanted == Ratio::Contact {
                contact_ratio(&smooth, &ratios)?
            } else {
                auto_ratio(&smooth)?
            };
            for (event, _) in smooth.events.iter_mut().zip(&ratios).filter(|e| *e.1 == wanted) {
                event.ratio = ratio;
            }
        }

        let last = if let Depth::Finite(depth) = branching.depth {
            Some(depth.ceil() as usize)
        } else {
            None
        };
        let mut model = if needs_space(&smooth) {
            Model::new(smooth.rules::<DAffine3>(last)?, branching.depth)?
        } else {
            Model::new(smooth.rules::<DAffine2>(last)?, branching.depth)?
        };

        model.zoom_limit = smooth.growth().is_none().then_some(ZOOM_LIMIT);
        match &mut model.body {
            Body::Space(space) => space.is_flat = is_flat(&smooth),
            Body::Plane(plane) => {
                model.bounds = plane.rules.explored_bounds()?.unwrap_or(model.bounds);
                if let Some((binary, _)) =
                    plane.limit.as_ref().and_then(|limit| scaffold::equivalent(limit))
                {
                    plane.exact = exact(&binary, &ratios, smooth.growth());
                    plane.binary = Some(binary);
                    model.layers = model.layers.with(Layer::Canopy, true);
                    model.set_contact(contact(&binary, &ratios, smooth.growth()));
                }
            }
        }
        Ok(model)
    }

    /// Whether some child's ratio is left to be found, and [`Ratio::Auto`] would be an estimate.
    pub fn auto_is_estimate(&self, branching: &Branching) -> bool {
        self.parse(branching).is_ok_and(|(smooth, ratios)| {
            ratios.iter().any(Ratio::is_found) && !is_like_binary(&smooth)
        })
    }

    /// Whether some child's ratio is `contact`, and the tree has none.
    pub fn lacks_contact(&self, branching: &Branching) -> bool {
        self.parse(branching).is_ok_and(|(smooth, ratios)| {
            ratios.contains(&Ratio::Contact) && contact_ratio(&smooth, &ratios).is_err()
        })
    }

    pub(super) fn interval(&self) -> Result<f64> {
        Self::interval_of(&self.interval.0).map_err(about("interval"))
    }

    pub(super) fn interval_of(text: &str) -> Result<f64> {
        number_in(text, 1e-6..=1e6)
    }

    /// The tree with its children's ratios. Those at contact are still to be found.
    fn parse(&self, branching: &Branching) -> Result<(smooth::Smooth, Vec<Ratio>)> {
        let signed = |sign: &str| Child { sign: Some(sign.into()), ..Child::default() };
        let around = |index| {
            let roll = Some(Formula(to_text(fork::roll(index, branching.children))));
            Child { roll, letter: Some(char::from(b'A' + index as u8)), ..signed("1") }
        };
        let unlisted: Vec<Child> = match branching.children {
            2 => vec![
                signed("1"),
                Child { at: Some(Formula(to_text(branching.shift))), ..signed("-1") },
            ],
            _ if !self.children.is_empty() => {
                return Err(Error::invalid(
                    "this scene lists its children, so `children` cannot count them",
                ));
            }
            count => (0..count).map(around).collect(),
        };
        let children = if self.children.is_empty() { &unlisted } else { &self.children };
        if children.len() > MAX_CHILDREN {
            let count = children.len();
            return Err(Error::invalid(format!(
                "there are {count} children, and the limit is {MAX_CHILDREN}"
            )));
        }
        let values = self.values()?.into_iter().map(|(_, value)| value).collect();
        let scope = Scope { smooth: self, branching, values, interval: self.interval()? };

        let mut fields = vec![scope.field(&Child::default(), 0.0)?];
        let (mut events, mut ratios) = (Vec::new(), Vec::new());
        for (index, child) in children.iter().enumerate() {
            let (field, event, ratio) =
                scope.child(child).map_err(about(&format!("child {}", index + 1)))?;
            fields.push(field);
            events.push(event);
            ratios.push(ratio);
        }
        let signs: Vec<f64> = fields[1..].iter().map(|field| field.sign).collect();
        for (event, letter) in events.iter_mut().zip(letters(children, &signs)?) {
            event.letter = letter;
        }
        let Branching { trunk, alpha, twist, .. } = *branching;
        Ok((smooth::Smooth { fields: fields.into(), events, trunk, alpha, twist }, ratios))
    }
}

fn about(name: &str) -> impl Fn(Error) -> Error {
    move |error| Error::invalid(format!("{name}: {error}"))
}

/// What a child's expressions are read against.
struct Scope<'a> {
    smooth: &'a Smooth,
    branching: &'a Branching,
    /// The named parameters' values.
    values: Vec<f64>,
    interval: f64,
}

impl Scope<'_> {
    /// The values of the names on a branch that turns to the side of `sign`.
    fn parameters(&self, sign: f64) -> Vec<f64> {
        let [left, right] = self.branching.theta;
        let theta = if sign == 0.0 {
            left.midpoint(right)
        } else {
            self.branching.theta[usize::from(sign < 0.0)]
        };
        [theta.to_radians()].into_iter().chain(self.values.iter().copied()).chain([sign]).collect()
    }

    fn field(&self, child: &Child, sign: f64) -> Result<Field> {
        let parse = |name, own: &Option<Formula>, shared| {
            self.smooth.expression(&own.as_ref().unwrap_or(shared).0).map_err(about(name))
        };
        let field = Field {
            rho: parse("rho", &child.rho, &self.smooth.rho)?,
            kappa: parse("kappa", &child.kappa, &self.smooth.kappa)?,
            bend: parse("bend", &child.bend, &self.smooth.bend)?,
            parameters: self.parameters(sign),
            sign,
            interval: self.interval,
            spatial: self.spatial(child)?,
        };
        match field.translated().1.len() {
            ..=wgsl::MAX_COEFFICIENTS => Ok(field),
            count => Err(Error::invalid(format!(
                "the expressions hold {count} constants between them, and the limit is {}",
                wgsl::MAX_COEFFICIENTS
            ))),
        }
    }

    /// The torsion, tropism and state variables of `child`, if any branch of the tree has one.
    fn spatial(&self, child: &Child) -> Result<Option<Spatial>> {
        let Smooth { torsion, tropism, state, parameters, children, .. } = self.smooth;
        let has_torsion = torsion.is_some() || children.iter().any(|child| child.torsion.is_some());
        if !has_torsion && tropism.is_none() && state.is_empty() {
            return Ok(None);
        } else if state.len() > Variable::MAX_STATE {
            let count = state.len();
            let limit = Variable::MAX_STATE;
            return Err(Error::invalid(format!(
                "there are {count} state variables, and the limit is {limit}"
            )));
        }
        let variable = |(name, own): (&String, &super::StateVariable)| {
            check_parameter_name(name)?;
            if parameters.contains_key(name) {
                return Err(Error::invalid("a parameter has that name too"));
            }
            let start = self.number("start", &Some(own.start.clone()), -1e30..=1e30)?;
            let rate = self.smooth.expression(&own.rate.0).map_err(about("rate"))?;
            Ok(StateVariable { name: name.clone(), start, rate })
        };
        let state = state
            .iter()
            .map(|own| variable(own).map_err(about(&format!("state variable `{}`", own.0))));
        let torsion = child.torsion.as_ref().or(torsion.as_ref()).map_or("0", |formula| &formula.0);
        let tropism =
            tropism.as_ref().map_or(Ok(["0"; 3]), Tropism::parts).map_err(about("tropism"))?;
        let [x, y, z] = tropism.map(|text| self.smooth.expression(text).map_err(about("tropism")));
        Ok(Some(Spatial {
            torsion: self.smooth.expression(torsion).map_err(about("torsion"))?,
            tropism: [x?, y?, z?],
            state: state.collect::<Result<_>>()?,
        }))
    }

    /// A number that may use the named parameters. It is 1 if it is left out.
    fn number(
        &self,
        name: &str,
        formula: &Option<Formula>,
        range: RangeInclusive<f64>,
    ) -> Result<f64> {
        let Some(Formula(text)) = formula else { return Ok(1.0) };
        let expression = self.smooth.expression(text).map_err(about(name))?;
        if !expression.root().is_constant() {
            return Err(Error::invalid(format!("{name} cannot depend on s, t, x, y or heading")));
        }
        let value = expression.evaluate(&[], &self.parameters(0.0));
        number_in(&to_text(value), range).map_err(about(name))
    }

    fn child(&self, child: &Child) -> Result<(Field, Event, Ratio)> {
        let sign = self.number("sign", &child.sign, -1e3..=1e3)?;
        let ratio = match child.ratio {
            None => self.branching.ratio[usize::from(sign < 0.0)].clone(),
            Some(_) => {
                let value = self.number("ratio", &child.ratio, 0.0..=1e3)?;
                Ratio::Given { value, text: to_text(value) }
            }
        };
        let [from, every] = [child.from, child.every].map(|level| level.unwrap_or(1));
        let until = child.until;
        let limit = Schedule::LIMIT;
        if !(1..=limit).contains(&every) || !(1..=limit).contains(&from) {
            return Err(Error::invalid(format!("`from` and `every` must be from 1 to {limit}")));
        }
        if until.is_some_and(|until| !(from..=limit).contains(&until)) {
            return Err(Error::invalid(format!("`until` must be from {from} to {limit}")));
        }
        let event = Event {
            at: self.number("at", &child.at, 0.0..=1.0)?,
            roll: match &child.roll {
                None => 0.0,
                Some(Formula(text)) => {
                    degrees(text).or_else(|_| self.number("roll", &child.roll, -1e6..=1e6))?
                }
            },
            ratio: if let Ratio::Given { value, .. } = ratio { value } else { f64::NAN },
            weight: self.number("share", &child.share, 1e-6..=1e6)?,
            letter: b'A',
            schedule: Schedule { from, until, every },
        };
        Ok((self.field(child, sign)?, event, ratio))
    }
}

/// Each child's own letter. Those without get L, M or R by their signs if that tells them apart,
/// and otherwise the first letters that are free.
fn letters(children: &[Child], signs: &[f64]) -> Result<Vec<u8>> {
    let distinct =
        |letters: &[char]| (1..letters.len()).all(|i| !letters[..i].contains(&letters[i]));
    let given: Vec<char> = children.iter().filter_map(|child| child.letter).collect();
    if !distinct(&given) || !given.iter().all(char::is_ascii_uppercase) {
        return Err(Error::invalid("the children's letters must be different capitals, A to Z"));
    }
    let side = |sign: f64| ['R', 'M', 'L'][usize::from(sign >= 0.0) + usize::from(sign > 0.0)];
    let mut letters: Vec<char> =
        children.iter().zip(signs).map(|(c, &s)| c.letter.unwrap_or(side(s))).collect();
    if !distinct(&letters) {
        let mut free = ('A'..='Z').filter(|letter| !given.contains(letter));
        letters =
            children.iter().filter_map(|child| child.letter.or_else(|| free.next())).collect();
    }
    Ok(letters.into_iter().map(|letter| letter as u8).collect())
}

/// Whether it stays in z = 0 all the same.
fn is_flat(smooth: &smooth::Smooth) -> bool {
    let stays = |field: &Field| {
        field
            .spatial
            .as_ref()
            .is_none_or(|own| field.is_zero(&own.torsion) && field.is_zero(&own.tropism[2]))
    };
    !rolls(smooth) && smooth.fields.iter().all(stays)
}

/// The ratio of one `side` of the equivalent tree `binary` as a text that keeps all its digits, if it is given.
fn given(binary: &Binary, ratios: &[Ratio], growth: Option<f64>, side: usize) -> Option<String> {
    match &ratios[side] {
        Ratio::Given { text, .. } if growth == Some(1.0) => Some(text.clone()),
        Ratio::Given { .. } => Some(to_text(binary.ratio[side])),
        _ => None,
    }
}

/// The first contact of the tips of the table whose equivalent is `binary`.
fn contact(binary: &Binary, ratios: &[Ratio], growth: Option<f64>) -> FirstContact {
    let fixed = given_beside_contact(ratios)
        .and_then(|(side, _)| Some((side, given(binary, ratios, growth, side)?)));
    FirstContact::of_tips(&Fork::planar(*binary), fixed)
}

/// How a deep zoom refines the maps of that table.
fn exact(binary: &Binary, ratios: &[Ratio], growth: Option<f64>) -> Exact {
    let texts = [0, 1].map(|side| given(binary, ratios, growth, side));
    Exact::binary(binary.theta, binary.ratio, texts.each_ref().map(Option::as_deref))
}
