//! `draw`, and `--draw` on questions.

use maymust::draw::{Image, Picture, Style};
use maymust::{Limits, Spec};

use crate::support::{Scratch, have, project_file};

const LIGHT: &str = "params amber
    state green { label safe; may stop -> red; may ready -> red; require (stop ^ ready) & (amber | ready) }
    state red { must go -> green | blink -> red; must wait [2] -> red }";

#[test]
fn dot_has_the_notation_of_the_literature() {
    let scratch = Scratch::new();
    let dot = scratch.done(&["draw", scratch.put("light.mts", LIGHT)]);
    for line in [
        r#"s0 [label="green", xlabel="{safe}\n(stop ⊕ ready) ∧ (amber ∨ ready)"]"#,
        "s2 -> s0 [style=solid]",
        r#"s0 -> s1 [style=dashed, label="stop, ready"]"#,
        r#"s1 -> s1 [style=solid, label="wait [2]"]"#,
        "s3 [shape=point",
        "s1 -> s3 [style=solid, arrowhead=none]",
        r#"s3 -> s0 [style=solid, label="go"]"#,
    ] {
        assert!(dot.contains(line), "{line} is not in\n{dot}");
    }
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::new();
    let file = scratch.put("odd.mts", "state \"</text><b>\" { must \"\\\"]; x \\\\N &lt;\" -> \"</text><b>\" }");
    let shown = ["&lt;/text&gt;&lt;b&gt;", "]; x \\N &amp;lt;"];
    let svg = scratch.done(&["draw", file, "--to", "svg"]);
    assert!(shown.iter().all(|text| svg.contains(text)) && !svg.contains("<b>"), "{svg}");
    if have("dot") {
        scratch.done(&["draw", file, "-o", "odd.dot"]);
        let rendered = std::process::Command::new("dot").arg("-Tsvg").arg(scratch.path("odd.dot")).output().unwrap();
        let svg = String::from_utf8(rendered.stdout).unwrap();
        assert!(rendered.stderr.is_empty() && shown.iter().all(|text| svg.contains(text)), "{svg}");
    }
}

#[test]
fn tikz_keeps_names_as_text_and_compiles() {
    let scratch = Scratch::new();
    let odd =
        r#"state "}\\input{x}%$#_^~&" { label é; may "τ<字>|--" -> s; must a -> s | b -> s }; state s { may a -> s }"#;
    scratch.done(&["draw", scratch.put("odd.mts", odd), "-o", "odd.tikz"]);
    let tikz = scratch.text("odd.tikz");
    assert!(tikz.contains(r"$\}$\texttt{\char92}input$\{$x$\}$\%") && tikz.contains(r"$\tau$"), "{tikz}");
    assert_eq!([", may]", ", must]", ", must, -]", ", state,"].map(|style| tikz.matches(style).count()), [2, 3, 1, 2]);
    if have("pdflatex") {
        scratch.put(
            "paper.tex",
            r"\documentclass{article}\usepackage{tikz}\begin{document}\input{odd.tikz}\end{document}",
        );
        let mut latex = std::process::Command::new("pdflatex");
        let run = latex.args(["-halt-on-error", "paper.tex"]).current_dir(scratch.path("")).output().unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stdout));
    }
}

#[test]
fn a_picture_runs_down_if_that_fits_better_or_is_asked_for() {
    let scratch = Scratch::new();
    let chain = |length: usize| {
        let steps: String = (0..length).map(|state| format!("({state}, acknowledge, {})\n", state + 1)).collect();
        scratch.put("chain.aut", format!("des (0, {length}, {})\n{steps}", length + 1))
    };
    assert!(scratch.done(&["draw", chain(3)]).contains("rankdir=LR"));
    assert!(scratch.done(&["draw", chain(3), "--direction", "down"]).contains("rankdir=TB"));
    assert!(scratch.done(&["draw", chain(9)]).contains("rankdir=TB"));
    assert!(scratch.done(&["draw", chain(29)]).contains("rank=same"));
}

#[test]
fn a_large_specification_is_cut_and_says_so() {
    let scratch = Scratch::new();
    let steps: String = (0..500).map(|state| format!("({state}, a, {})\n", (state + 1) % 500)).collect();
    let file = scratch.put("ring.aut", format!("des (0, 500, 500)\n{steps}"));
    let cut = scratch.run(&["draw", file, "--to", "svg"]).expect_code(0);
    assert!(cut.stdout.contains("showing 30 of 500 states and 29 of 500 transitions") && cut.stderr.contains("--all"));
    let around = scratch.done(&["draw", file, "--around", "400", "--states", "3"]);
    assert!(around.contains("\"402\"") && !around.contains("\"403\"") && !around.contains("\"0\""), "{around}");
    assert_eq!(scratch.done(&["draw", file, "--all"]).matches("label=\"a\"").count(), 500);
    scratch.run(&["draw", file, "--all", "--to", "svg", "--max-product", "1000"]).expect_code(3);
}

#[test]
fn a_specification_without_states_or_a_start_is_drawn() {
    let scratch = Scratch::new();
    for text in ["init\n", "init\nstate s { may a -> t }; state t { may b -> s }"] {
        assert!(scratch.done(&["draw", scratch.put("none.mts", text), "--to", "svg"]).contains("no initial state"));
    }
}

#[test]
fn an_unknown_format_is_refused_with_a_cure() {
    let scratch = Scratch::new();
    let file = scratch.put("light.mts", LIGHT);
    assert!(scratch.refused(&["draw", file, "-o", "light.png"]).contains(".svg or .dot"));
    assert!(scratch.refused(&["draw", file, "--around", "gren"]).contains("did you mean `green`?"));
}

#[test]
fn a_picture_neither_replaces_its_specification_nor_passes_for_one() {
    let scratch = Scratch::new();
    let text =
        scratch.done(&["convert", scratch.put("two.mts", "state s { must a -> s; must b -> s }"), "--to", "dot"]);
    assert!(scratch.refused(&["draw", scratch.put("two.dot", &text), "-o", "./two.dot"]).contains("replace an input"));
    assert_eq!(scratch.text("two.dot"), text);
    scratch.done(&["draw", "two.dot", "-o", "picture.dot"]);
    assert!(scratch.run(&["info", "picture.dot"]).expect_code(0).stderr.contains("this is a picture"));
}

#[test]
fn the_pictures_in_the_manual_are_what_is_drawn_today() {
    let scratch = Scratch::new();
    let [printer, cache, lossy, service] = ["lint/printer", "silent/cache", "silent/lossy", "silent/service"]
        .map(|name| project_file(&format!("examples/{name}.mts")));
    scratch.done(&["draw", &printer, "-o", "printer.svg"]);
    scratch.ask(
        true,
        &["refine", &cache, &service, "--semantics", "weak", "--silent", "hit,miss,fetch", "--draw", "relation.svg"],
    );
    scratch.ask(false, &["refine", &lossy, &service, "--semantics", "weak", "--draw", "failure.svg"]);
    // Only the text is compared: the last digit of a coordinate may depend on the platform's trigonometry.
    let texts = |svg: &str| {
        svg.lines()
            .filter_map(|line| Some(line.strip_suffix("</text>")?.split_once("fill=")?.1.to_owned()))
            .collect::<Vec<_>>()
    };
    for name in ["printer.svg", "relation.svg", "failure.svg"] {
        let published = std::fs::read_to_string(project_file(&format!("docs/pictures/{name}"))).unwrap();
        assert!(!texts(&published).is_empty());
        assert_eq!(texts(&scratch.text(name)), texts(&published), "{name}");
    }
}

#[test]
fn a_run_shows_its_stem_its_cycle_and_its_order() {
    let spec: Spec =
        "state s { must a -> t }; state t { must b -> t; must c -> u }; state u { must d -> t }".parse().unwrap();
    let [s, t, u] = ["s", "t", "u"].map(|name| spec.state_names().find(name).unwrap());
    let dot = |steps: &[_], loop_start| {
        let picture = Picture::Run { spec: &spec, steps: steps.into(), loop_start };
        picture.render(Image::Dot, &Style::default(), &Limits::default()).unwrap().text
    };
    let (blue, red, grey) = ("#0065b0", "#c83200", "#808080");
    let has = |dot: &str, action, colour| dot.contains(&format!("label=\"{action}\", color=\"{colour}\""));
    let lasso = dot(&[(s, 0), (t, 0), (t, 1), (u, 0)], Some(2));
    assert!(has(&lasso, "b", blue) && has(&lasso, "c", red) && lasso.contains("xlabel=\"(2, 3)\""), "{lasso}");
    let finite = dot(&[(s, 0), (t, 1)], None);
    assert!(
        has(&finite, "c", blue) && has(&finite, "u", red) && has(&finite, "d", grey) && !finite.contains("xlabel"),
        "{finite}"
    );
}
