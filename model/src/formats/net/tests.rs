use super::*;
use crate::net::random;

fn mpn(text: &str) -> String {
    text.parse::<Net>().unwrap_or_else(|error| panic!("{error}")).to_text(Format::Mpn).unwrap()
}

fn pnml(body: &str) -> String {
    format!("<pnml>\n<net id='n' type='P/T net'>\n{body}\n</net></pnml>")
}

#[test]
fn both_formats_read_back_equal() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let net = random::net(rng, &["a?", "<b & \"c\">!", "c>", ">c", "tau", ">", "true", "0"]);
        let text = net.to_text(Format::Mpn).unwrap() + "alphabet >unused\n";
        let again = mpn(&text);
        assert_eq!(mpn(&text.parse::<Net>().unwrap().to_text(Format::Pnml).unwrap()), again);
        assert_eq!(again.replace("alphabet >unused\n", ""), net.to_text(Format::Mpn).unwrap());
    }
}

#[test]
fn mpn_is_read_in_any_order_and_spelling() {
    let text = "# c\nNET\nMust \"go?\": b → a +\n a; may >c: 2 * a -> 0\nplace a = 1,\n b";
    assert_eq!(mpn(text), "net\nplace a = 1\nplace b\nmust go?: b -> 2*a\nmay >c: 2*a -> 0\n");
}

#[test]
fn a_named_marking_has_no_more_tokens_than_a_file_can_state() {
    let net: Net = "net\nplace p".parse().unwrap();
    assert!(marking_named(&net, "4294967294*p+p").is_ok());
    assert!(marking_named(&net, "4294967295*p+p").is_err());
}

#[test]
fn pages_references_and_the_values_of_pipe_are_read() {
    let text = pnml(
        "<page id='g'><place id='a'><name><value>p</value></name><initialMarking><value>Default,3</value></initialMarking>
         <capacity><value>0</value></capacity></place><page id='h'><referencePlace id='s' ref='r'/></page></page>
         <place id='b'><name><text>p</text></name></place><referencePlace id='r' ref='a'/>
         <toolspecific tool='other'><place id='c'/></toolspecific><transition id='t'><rate><value>1</value></rate></transition>
         <arc id='1' source='s' target='t'><type value='normal'/></arc><arc id='2' source='a' target='t'/>
         <arc id='3' source='t' target='b'><inscription><text> 4 </text></inscription></arc>",
    );
    assert_eq!(mpn(&text), "net\nplace a = 3\nplace b\nmust t: 2*a -> 4*b\n");
    assert!(text.parse::<Net>().unwrap().warnings()[0].contains("priorities are ignored"));
}

#[test]
fn faults_are_told_with_their_line() {
    let nodes = "<place id='p'/><transition id='t'/>";
    let tokens =
        |text: &str| pnml(&format!("<place id='p'><initialMarking><text>{text}</text></initialMarking></place>"));
    for (text, line, cause) in [
        ("net\nplace idle\nmust a: idel -> 0".into(), 3, "did you mean `idle`"),
        ("net\nplace p, p".into(), 2, "declared twice"),
        ("net\nplace p = -1".into(), 2, "no number of tokens"),
        ("net\nplace p = 4294967296".into(), 2, "no number of tokens"),
        ("net\nplace c\nmust c>: 0 -> 0".into(), 2, "is a channel"),
        ("net\nmust >c>: 0 -> 0".into(), 2, "two roles"),
        ("net\nmust a -> p".into(), 2, "expected `:`"),
        ("net\nplaces p".into(), 2, "did you mean `place`"),
        (pnml(&format!("{nodes}<arc id='a' source='p' target='t' type='inhibitor'/>")), 3, "inhibitor"),
        (pnml(&format!("{nodes}<arc id='a' source='p' target='t'><type value='test'/></arc>")), 3, "test"),
        (pnml(&format!("{nodes}<arc id='a' source='p' target='p'/>")), 3, "two places"),
        (pnml(&format!("{nodes}<arc id='a' source='p' target='u'/>")), 3, "no node"),
        (pnml(&format!("{nodes}<place id='t'/>")), 3, "used twice"),
        (pnml("<place id='p'><capacity><value>2</value></capacity></place>"), 3, "capacity"),
        (pnml("<place id='p'><hlinitialMarking/></place>"), 3, "coloured"),
        (pnml("<place id='p' initialMarking='1'/>"), 3, "timed-arc"),
        (pnml("<referencePlace id='r' ref='s'/><referencePlace id='s' ref='r'/>"), 3, "leads to no"),
        (pnml("<place id='c'/><transition id='c&gt;'/>"), 3, "do not fit"),
        (pnml("</net><net id='m'>"), 3, "several nets"),
        (tokens("Default,1,Red,2"), 3, "coloured"),
        (tokens("1,000"), 3, "no number"),
        (pnml("<place id='p' capacity='2'/>"), 3, "attribute `capacity`"),
        (pnml("<place id='p'/><transition id='t'/><arc id='a' source='p' target='t' weight='2'/>"), 3, "`weight`"),
        (pnml("<place id='p'><initialMarking><token>3</token></initialMarking></place>"), 3, "unknown form"),
        (pnml("<place id='p'><marking><value>3</value></marking></place>"), 3, "has tokens"),
        (pnml("<transition id='t'><toolspecific tool='maymust'><May/></toolspecific></transition>"), 3, "<May>"),
    ] {
        let error = text.parse::<Net>().unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{text}: {error}");
    }
}
