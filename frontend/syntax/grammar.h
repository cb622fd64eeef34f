// The recursive descent parser: one function for each construct of the manual's syntax, defined in parse_*.cpp.
//
// A function is called at the first token of its construct and takes the last one. A construct that is closed by `end`
// recovers from errors in its own heading, so that its contents are still parsed in their right place.
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include <string>
#include <string_view>
#include <vector>

#include "frontend/syntax/parser.h"
#include "frontend/syntax/statements.h"
#include "frontend/syntax/token_reader.h"

namespace pada::syntax {

class Parser : TokenReader {
 public:
  Parser(const SourceFile& file, std::vector<Token> tokens, Arena& arena, Diagnostics& diagnostics)
      : TokenReader(file, std::move(tokens), diagnostics), arena_(arena) {}

  Compilation parseCompilation();

 private:
  enum class Region : std::uint8_t {
    kLibrary,
    kDeclarativePart,
    kPackageSpecification,
    kConcurrentDefinition,
    kProtectedBody,
    kComponentList,
  };

  // What a list of associations belongs to. It decides where ranges, `others` and `<>` may stand.
  enum class ListKind : std::uint8_t { kAggregate, kArguments, kFormalPackage };

  // Stands for a construct whose `end` is still to come.
  class Construct {
   public:
    // `closer` is the reserved word after `end`, or kEnd if there is none.
    Construct(Parser& parser, std::size_t start, TokenKind closer, const UnitName& name = {});
    Construct(const Construct&) = delete;
    Construct& operator=(const Construct&) = delete;

    const Construct* outer;
    std::size_t start;
    TokenKind closer;
    UnitName name;

   private:
    llvm::SaveAndRestore<const Construct*> asInnermost_;
  };

  template <typename T>
  T* make() {
    return arena_.make<T>();
  }
  template <typename T>
  T* finish(T* node, std::size_t start) {
    node->span = spanFrom(start);
    return node;
  }

  // parse_names.cpp
  const Expr* parseName();
  const Expr* parseSuffix(const Expr* prefix, std::size_t start);
  const Expr* parseExpandedName();
  const Name* makeName(Identifier identifier);
  Identifier parseDesignator();
  Identifier parseAttributeDesignator();
  const Expr* parseApply(const Expr* prefix, std::size_t start);
  const Expr* parseQualified(const Expr* mark, std::size_t start);
  Associations parseArguments(ListKind kind);
  Association parseAssociation();
  void checkAssociations(const Associations& associations, ListKind kind);
  Exprs parseChoices();
  Exprs parseAlternativeChoices();
  const Expr* parseChoice();
  void checkOthers(const Exprs& choices, bool isLast);

  // parse_expressions.cpp
  const Expr* parseExpression();
  const Expr* parseExpressionBefore(TokenKind next);
  const Expr* parseRelation();
  const Expr* parseMembership(const Expr* tested, std::size_t start);
  const Expr* parseSimpleExpression();
  const Expr* parseTerm();
  const Expr* parseFactor();
  const Expr* parsePrimary();
  const Expr* makeOperation(Identifier symbol, Exprs operands, std::size_t start);
  const Expr* parseAllocator();
  const Expr* parseParenthesized();
  const Expr* parseWithoutParentheses();
  const Expr* parseAggregate(Association first, std::size_t start);
  [[nodiscard]] bool atConditionalOrQuantified() const;
  Expr* parseConditionalOrQuantified();
  Expr* parseIfExpression();
  Expr* parseCaseExpression();
  Expr* parseQuantified();
  Iteration parseIteration();

  // parse_types.cpp
  const Expr* parseSubtypeMark();
  const Expr* parseSubtypeIndication();
  const Expr* parseConstraint(const Expr* mark, std::size_t start);
  const Expr* parseRange();
  const Expr* parseRangeFrom(const Expr* low, std::size_t start);
  const Expr* parseDiscreteRange();
  const Expr* parseBoxOr(const Expr* (Parser::*parseOther)());
  const Expr* parseSubtypeOrAccess(bool mayBeConstrained);
  const Expr* excludingNull(const Expr* subtype, std::size_t start);
  const Expr* parseMarkOrIndication(bool mayBeConstrained);
  const Expr* parseAccessDefinition(bool isNamedType);
  const Expr* parseArrayDefinition();
  Type* parseType(bool isFormal);
  void parseTypeDefinition(Type& type, std::size_t start);
  void parseCompositeDefinition(Type& type, std::size_t start);
  void checkTypeForm(const Type& type, bool isFormal, Span definition);
  Exprs parseProgenitors();
  Discriminants parseDiscriminants();
  ComponentList parseRecordDefinition(std::size_t start);
  ComponentList parseComponentList();
  void parseVariantPart(ComponentList& list);

  // parse_declarations.cpp
  Decls parseDeclarations(Region region);
  bool skipStrayStatement(Region region);
  Decl* parseDeclaration(Region region);
  Decl* parseDeclarationItself(Region region);
  bool isWellPlaced(const Decl& declaration, Region region);
  [[nodiscard]] bool atDeclaration() const;
  Pragma* parsePragma();
  void skipPragmas();
  Decl* parseUse();
  Decl* parseSubtype();
  std::vector<Identifier> parseIdentifierList();
  Decl* parseObjectLike();
  Decl* parseObjectRenaming(Renamed what, const std::vector<Identifier>& names, const Expr* subtype);
  Renaming* parseRenaming(Renamed what, const UnitName& name);
  void parseObjectDefinition(Object& object);
  Decl* parseRepresentation();
  void parseRecordRepresentation(std::size_t start);
  void parseAspects(Decl& declaration);
  void parseAspectsAndSemicolon(Decl& declaration);

  // parse_program_units.cpp
  UnitName parseUnitName(Region region);
  UnitName parsePackageName(Region region);
  void rejectOperatorSymbol(const UnitName& name);
  Overriding parseOverriding();
  Mode parseMode();
  [[nodiscard]] bool atFormalPart() const;
  std::vector<Parameter> parseFormalPart(bool areDiscriminants = false);
  Profile parseProfile(bool isFunction);
  Subprogram* parseSubprogramSpecification(Region region);
  Decl* parseSubprogram(Region region, Overriding overriding, std::size_t start);
  void parseDeclarationOrBody(Subprogram& subprogram, Region region, std::size_t start);
  Body parseBody(std::size_t start, const UnitName& name, bool needsStatements);
  Body parseDeclarationsAndStatements(bool needsStatements);
  Decl* parsePackage(Region region);
  Decl* parsePackageBody(Region region);
  Instance* parseInstance(UnitKind kind, const UnitName& name, ListKind actuals);
  Decl* parseGeneric(Region region);
  Decl* parseGenericFormal();
  Decl* parseFormalSubprogram();
  Decl* parseConcurrent();
  Decl* parseConcurrentBody();
  Decl* parseEntry(Overriding overriding, std::size_t start);
  bool parseStub(Decl& declaration);
  void parseHeadingEnd(Decl& declaration);

  // parse_statements.cpp
  Stmts parseStatements();
  HandledStatements parseHandledStatements();
  [[nodiscard]] bool atStatement() const;
  bool skipStrayDeclaration();
  Stmt* parseStatement();
  Stmt* parseCompoundStatement();
  Stmt* parseSimpleStatement();
  Stmt* parseAssignmentOrCall();
  Stmt* parseIf();
  Stmt* parseCase();
  Stmt* parseLoop(Identifier name, std::size_t start);
  Stmt* parseBlock(Identifier name, std::size_t start);
  Stmt* parseExtendedReturn();
  Stmt* parseAccept();
  Stmt* parseSelect();
  SelectStmt::Alternative parseSelectAlternative();

  // parse_ends.cpp
  void parseEnd(const Construct& construct, bool needsName = false);
  bool skipToEnd(const Construct& construct);
  bool skipSurplusEnd();
  [[nodiscard]] TokenKind closerAhead() const;
  [[nodiscard]] bool endBelongsToOuter(const Construct& construct) const;
  void parseEndName(const Construct& construct, bool needsName);
  static std::string endText(const Construct& construct);

  // parser.cpp
  Unit* parseUnit(Decls context);
  Decl* parseContextItem();
  void checkLibraryItem(const Unit& unit);

  Arena& arena_;
  const Construct* innermost_ = nullptr;
};

}  // namespace pada::syntax
