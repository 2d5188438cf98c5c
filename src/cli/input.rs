//! The `SPEC` argument: a file, `-`, or `FILE:NAME`.

use std::path::Path;
use std::sync::OnceLock;

use maymust::hml::Equations;
use maymust::net::Net;
use maymust::rewrite::System;
use maymust::{Error, ErrorKind, Format, ReadOptions, Result, Spec};
use maymust_base::Source;
use maymust_base::phase::{self, Phase};
use maymust_model::formats;

use super::Context;
use super::selection::Selection;

/// The flags of every command that reads specifications.
#[derive(clap::Args)]
pub struct Input {
    /// Read the input as mts, json, aut, mtsa-aut, dot, fts, moore, vibes, uvl, featureide, dimacs, mpn, pnml, fsp, mprs, hml or proc [default: the content decides]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// Whoever reads a first operand with [`Self::open`] or [`Self::stream`] applies this, or refuses it.
    #[command(flatten)]
    pub selection: Selection,
    /// In a net, drop the steps to markings with more than N tokens in a place
    #[arg(long, value_name = "N")]
    pub capacity: Option<u32>,
}

/// The text of a `SPEC` argument, and how to read it.
pub struct Opened {
    pub source: Source,
    pub options: ReadOptions,
}

/// What a `SPEC` argument holds, for a command that treats a net as such.
pub enum Subject {
    Spec(Box<Spec>),
    Net(Box<Net>),
}

impl Subject {
    /// The net with `capacity`, or an MTS as such a net with one token. `argument` is where it was read from.
    pub fn into_net(self, argument: &Path, capacity: Option<u32>, context: &Context) -> Result<Net> {
        note_net(context);
        let net = match self {
            Self::Spec(spec) => Net::of_spec(&spec).map_err(|error| error.in_file(argument.display()))?,
            Self::Net(net) => *net,
        };
        Ok(net.with_capacity(capacity))
    }
}

impl Opened {
    pub fn is_net(&self) -> bool {
        formats::format_of(&self.source, &self.options).is_net()
    }

    pub fn net(&self, context: &Context) -> Result<Net> {
        let net = formats::net::read(&self.source, &self.options)?;
        net.warnings().iter().for_each(|warning| context.warn(warning));
        note_net(context);
        Ok(net)
    }

    pub fn read(&self, context: &Context) -> Result<Spec> {
        Ok(announced(formats::read(&self.source, &self.options)?, context))
    }

    pub fn is_system(&self) -> bool {
        formats::format_of(&self.source, &self.options) == Format::Mprs
    }

    /// The rewrite system, which is not unfolded.
    pub fn system(&self, context: &Context) -> Result<System> {
        let system = formats::read_system(&self.source, &self.options)?;
        system.warnings().iter().for_each(|warning| context.warn(warning));
        Ok(system)
    }

    pub fn equations(&self, context: &Context) -> Result<Equations> {
        let equations = Equations::parse(&self.source, self.options.start.as_deref(), &context.limits)?;
        self.source.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        Ok(equations)
    }
}

impl Input {
    /// Reads one specification. The operands of a question go through `operands::load`.
    pub fn load(&self, argument: &Path, context: &Context) -> Result<Spec> {
        let spec = match self.stream(argument, context)? {
            Some(spec) => spec,
            None => self.open(argument, context)?.read(context)?,
        };
        let spec = self.selection.apply(spec, context)?;
        phase::enter(Phase::Solve);
        Ok(spec)
    }

    /// Like [`Self::load`], but a net stays a net.
    pub fn load_subject(&self, argument: &Path, context: &Context) -> Result<Subject> {
        match self.read_subject(argument, context)? {
            Subject::Spec(spec) => Ok(Subject::Spec(self.selection.apply(*spec, context)?.into())),
            net => self.selection.refuse_for("a net").map(|()| net),
        }
    }

    /// Like [`Self::load_subject`], for an operand after the first.
    pub fn read_subject(&self, argument: &Path, context: &Context) -> Result<Subject> {
        let subject = match self.stream(argument, context)? {
            Some(spec) => Subject::Spec(spec.into()),
            None => match self.open(argument, context)? {
                opened if opened.is_net() => Subject::Net(opened.net(context)?.into()),
                opened => Subject::Spec(opened.read(context)?.into()),
            },
        };
        phase::enter(Phase::Solve);
        Ok(subject)
    }

    /// Reads a large `.aut` file without holding its text. Any other argument gives `None`, and is for [`Self::open`].
    pub fn stream(&self, argument: &Path, context: &Context) -> Result<Option<Spec>> {
        let (path, options) = self.begin(argument, context);
        let spec = formats::stream(path, &options)?;
        context.notes().inputs.extend(spec.is_some().then(|| path.into()));
        Ok(spec.map(|spec| announced(spec, context)))
    }

    pub fn open(&self, argument: &Path, context: &Context) -> Result<Opened> {
        let (path, options) = self.begin(argument, context);
        context.notes().inputs.push(path.into());
        let source =
            if path == Path::new("-") { standard_input(context)? } else { Source::read(path, &context.limits)? };
        Ok(Opened { source, options })
    }

    /// The file of `argument`, and how to read it.
    fn begin<'a>(&self, argument: &'a Path, context: &Context) -> (&'a Path, ReadOptions) {
        phase::enter(Phase::Read);
        let (path, start) = split(argument);
        let mut options = ReadOptions::default();
        (options.format, options.start, options.limits) = (self.from, start.map(String::from), context.limits.clone());
        options.capacity = self.capacity;
        if self.capacity.is_some() {
            context.notes().capacity_is_used.get_or_insert(false);
        }
        (path, options)
    }
}

/// Passes on what the user, and the writer of the result, should know about a specification that was just read.
fn announced(spec: Spec, context: &Context) -> Spec {
    spec.warnings().iter().for_each(|warning| context.warn(warning));
    context.notes().has_read_aut |= spec.format() == Some(Format::Aut);
    if spec.format().is_some_and(Format::is_net) {
        note_net(context);
    }
    spec
}

fn note_net(context: &Context) {
    context.notes().capacity_is_used.iter_mut().for_each(|is_used| *is_used = true);
}

/// Gives a fault that a question found in a specification the file of `argument`, and the line where there is one.
pub fn locate(error: Error, argument: &Path, context: &Context) -> Error {
    if error.kind() != ErrorKind::Input {
        return error;
    }
    // Reading again on a fault spares every other run the memory for the text and its offsets.
    match read_again(argument, context) {
        Some(source) => formats::mts::locate(error, &source, &context.limits),
        None => error.in_file(argument.display()),
    }
}

/// The text of a `SPEC` argument that has been read. A named pipe cannot be read twice.
fn read_again(argument: &Path, context: &Context) -> Option<Source> {
    match split(argument).0 {
        path if path == Path::new("-") => standard_input(context).ok(),
        path if path.is_file() => Source::read(path, &context.limits).ok(),
        _ => None,
    }
}

/// Standard input can be read once, but named many times.
fn standard_input(context: &Context) -> Result<Source> {
    static READ: OnceLock<Result<Source>> = OnceLock::new();
    let source = READ.get_or_init(|| Source::read(Path::new("-"), &context.limits)).as_ref().map_err(Clone::clone)?;
    source.take_warnings().into_iter().for_each(|warning| context.warn(warning));
    Ok(Source::new(source.name(), source.text()))
}

/// The longest start of `argument` that names a file, and the name after its colon.
fn split(argument: &Path) -> (&Path, Option<&str>) {
    let text = argument.to_str().filter(|_| !argument.exists()).unwrap_or_default();
    let splits = text.rmatch_indices(':').map(|(colon, _)| (Path::new(&text[..colon]), Some(&text[colon + 1..])));
    { splits }.find(|(file, _)| *file == Path::new("-") || file.exists()).unwrap_or((argument, None))
}
