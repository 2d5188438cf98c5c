//! One UVL file: its sections, and the tree that the indentation gives.

use maymust_base::{Limits, Result, Source};

use super::super::tree::Group;
use super::cursor::{Cursor, Reference};
use super::lexer::{Lexer, Token};
use crate::Formula;

const SECTIONS: [&str; 5] = ["namespace", "include", "imports", "features", "constraints"];

/// A file as it is written.
#[derive(Default)]
pub(super) struct File {
    pub imports: Vec<Import>,
    /// The root comes first.
    pub features: Vec<Reference>,
    pub groups: Vec<WrittenGroup>,
    pub constraints: Vec<Formula<Reference>>,
}

pub(super) struct Import {
    /// Folders and a file, with dots between them.
    pub path: Reference,
    pub alias: String,
}

/// Features go by their positions in [`File::features`].
pub(super) struct WrittenGroup {
    pub parent: usize,
    pub kind: Group,
    pub children: Vec<usize>,
    pub offset: usize,
}

/// A line of the tree that later lines can stand under.
struct Level {
    indent: usize,
    is_group: bool,
    /// Its position among the groups, or among the features.
    position: usize,
}

pub(super) fn parse(source: &Source, limits: &Limits) -> Result<File> {
    let (mut lexer, mut file, mut levels) = (Lexer::new(source), File::default(), Vec::new());
    let (mut section, mut section_indent) = ("", usize::MAX);
    while let Some(line) = lexer.line()? {
        limits.check_time()?;
        let mut cursor = Cursor::new(&line, source, limits);
        if let Some(Token::Word(keyword)) = cursor.peek(0)
            && SECTIONS.contains(&keyword)
            && line.indent <= section_indent
            && (keyword == "namespace" || line.tokens.len() == 1)
        {
            (section, section_indent) = (keyword, line.indent);
            continue;
        }
        match section {
            "include" if line.indent > section_indent => continue,
            "imports" if line.indent > section_indent => file.add_import(&mut cursor)?,
            "features" if line.indent > section_indent => {
                file.add_to_tree(&mut cursor, line.indent, &mut levels, source)?
            }
            "constraints" => file.constraints.push(cursor.constraint()?),
            _ => {
                let error = cursor.expected("`features`, `constraints`, `imports`, `include` or `namespace`");
                return Err(error.help("a section starts with its keyword, in lower case, and its lines are indented"));
            }
        }
        cursor.finish()?;
    }
    if let Some(group) = file.groups.iter().find(|group| group.children.is_empty()) {
        return Err(source
            .error(group.offset, "this group has no feature")
            .help("indent its features further than it"));
    }
    if file.features.is_empty() {
        return Err(source.error(0, "the model has no feature").help("write `features`, and the root indented below"));
    }
    Ok(file)
}

impl File {
    fn add_import(&mut self, cursor: &mut Cursor) -> Result<()> {
        let path = cursor.reference("the name of a model")?;
        let alias = if cursor.eat(Token::Word("as")) { cursor.reference("an alias")?.name } else { path.name.clone() };
        self.imports.push(Import { path, alias });
        Ok(())
    }

    /// Adds a group or a feature below the nearest earlier line that is indented less.
    fn add_to_tree(
        &mut self,
        cursor: &mut Cursor,
        indent: usize,
        levels: &mut Vec<Level>,
        source: &Source,
    ) -> Result<()> {
        let offset = cursor.offset();
        let above = levels.partition_point(|level| level.indent < indent);
        if levels.get(above).is_some_and(|sibling| sibling.indent != indent) {
            source.doubt(offset, "this line is not level with the one that it follows; are tabs and spaces mixed?");
        }
        levels.truncate(above);
        let level = match (cursor.group()?, levels.last()) {
            (Some(kind), Some(&Level { is_group: false, position: parent, .. })) => {
                self.groups.push(WrittenGroup { parent, kind, children: Vec::new(), offset });
                Level { indent, is_group: true, position: self.groups.len() - 1 }
            }
            (Some(_), _) => {
                let error = source.error(offset, "this group is not indented below a feature");
                return Err(error.help("groups and features take turns; a feature of this name needs double quotes"));
            }
            (None, Some(Level { is_group: false, .. })) => {
                let error = source.error(offset, "expected a group below a feature");
                return Err(error.help("write `mandatory`, `optional`, `or`, `alternative` or bounds such as `[1..3]`"));
            }
            (None, None) if !self.features.is_empty() => {
                let error = source.error(offset, "a feature model has one root feature, and this is a second");
                return Err(error.help("indent it below a group of the first"));
            }
            (None, group) => {
                if let Some(group) = group {
                    self.groups[group.position].children.push(self.features.len());
                }
                self.add_feature(cursor)?;
                Level { indent, is_group: false, position: self.features.len() - 1 }
            }
        };
        levels.push(level);
        Ok(())
    }

    fn add_feature(&mut self, cursor: &mut Cursor) -> Result<()> {
        match (cursor.peek(0), cursor.peek(1)) {
            (Some(Token::Word("Boolean")), Some(Token::Word(_) | Token::Quoted(_))) => cursor.advance(),
            (Some(Token::Word(name @ ("Integer" | "Real" | "String"))), Some(Token::Word(_) | Token::Quoted(_))) => {
                return Err(cursor.beyond_boolean(&format!("the type `{name}`")));
            }
            _ => {}
        }
        self.features.push(cursor.reference("a feature")?);
        if cursor.peek(0) == Some(Token::Word("cardinality")) {
            return Err(cursor.beyond_boolean("a feature's own `cardinality`"));
        }
        cursor.attributes(&mut self.constraints)
    }
}
