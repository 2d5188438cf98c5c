//! The way out for every command that makes a specification.

use std::path::{Path, PathBuf};

use maymust::net::Net;
use maymust::{Format, Result, Spec};
use maymust_base::output;
use maymust_model::declared::is_end;
use maymust_model::formats;
use maymust_model::net::channel_of;
use serde_json::json;

use super::{Context, Exit};

/// The flags of every command that makes a specification.
#[derive(clap::Args)]
pub struct Output {
    /// Write to this file, in the format of its extension [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write as mts, json, aut, dot, hml, mpn or pnml [default: the extension decides, or else mts]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

impl Output {
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Fails on an unknown extension, so ask before any long work.
    pub fn format(&self) -> Result<Format> {
        match (self.to, self.file()) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => Format::for_output(path),
            (None, None) => Ok(Format::Mts),
        }
    }

    /// Writes or prints `net`, by default as `.mpn`, and replies. In the formats of specifications it is unfolded.
    /// So it is with a capacity, which no file of nets holds.
    pub fn write_net(&self, net: &Net, context: &Context) -> Result<Exit> {
        let is_chosen = self.to.is_some() || self.file().is_some_and(|path| path.extension().is_some());
        let format = if is_chosen { self.format()? } else { Format::Mpn };
        if !format.is_net() || net.capacity().is_some() {
            return self.write(&net.unfold(&context.limits)?, context);
        }
        let text = net.to_text(format)?;
        let mut reply = json!({ "format": format.name(), "places": net.places().len(), "net_transitions": net.transitions().len() });
        if self.file().is_none() && context.json {
            reply["text"] = text.into();
        } else {
            let path = self.file().unwrap_or(Path::new("-"));
            output::write_text(path, &text)?;
            reply["output"] = path.to_string_lossy().into();
        }
        context.reply(|| reply, String::new)?;
        Ok(Exit::Yes)
    }

    /// Writes or prints `spec`, and replies.
    pub fn write(&self, spec: &Spec, context: &Context) -> Result<Exit> {
        let format = self.format()?;
        if spec.actions().find("i").is_some() && context.notes().has_read_aut != (format == Format::Aut) {
            context.warn("the action `i` is silent only in .aut files; elsewhere say so with `--silent i,tau`");
        }
        if format == Format::Aut && spec.state_ids().any(|state| is_end(&spec.state_name(state))) {
            context.warn("an .aut file cannot name the state `END`, so `check --safety` will take it for a deadlock");
        }
        let is_from_net = spec.format().is_some_and(Format::is_net);
        if format.is_net() && !is_from_net && spec.actions().iter().any(|action| channel_of(action).is_some()) {
            context.warn("in a net, an action `>c` waits for a message from `c>`, so the result may have fewer steps");
        }
        let mut reply = json!({
            "format": format.name(),
            "kind": spec.kind().name(),
            "states": spec.state_count(),
            "transitions": spec.transition_count(),
            "params": spec.params().len(),
        });
        if self.file().is_none() && context.json {
            reply["text"] = formats::text(spec, format, &context.limits)?.to_string().into();
        } else {
            let path = self.file().unwrap_or(Path::new("-"));
            formats::write(spec, path, format, &context.limits)?;
            reply["output"] = path.to_string_lossy().into();
        }
        context.reply(|| reply, String::new)?;
        Ok(Exit::Yes)
    }
}
