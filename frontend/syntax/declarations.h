// The syntax tree of declarations and compilation units (RM 3, 6 to 10, 12, 13).
#pragma once

#include <optional>

#include "frontend/syntax/expressions.h"

namespace pada::syntax {

struct Stmt;
using Stmts = std::vector<const Stmt*>;

struct Aspect {
  Identifier mark;
  bool isClassWide = false;
  const Expr* value = nullptr;
};

enum class DeclKind : std::uint8_t {
  kPragma,
  kWith,
  kUse,
  kObject,
  kNumber,
  kException,
  kType,
  kSubtype,
  kSubprogram,
  kPackage,
  kPackageBody,
  kGeneric,
  kInstance,
  kRenaming,
  kConcurrent,
  kConcurrentBody,
  kEntry,
  kEntryBody,
  kRepresentation,
};

struct Decl : Node<DeclKind> {
  Span span;
  std::vector<Aspect> aspects;
};
using Decls = std::vector<const Decl*>;

// The name that a program unit declares. `parent` is set for a child unit.
struct UnitName {
  const Expr* parent = nullptr;
  Identifier identifier;
};

struct Handler {
  Span span;
  Identifier parameter;
  Exprs choices;
  Stmts statements;
};
struct HandledStatements {
  Stmts statements;
  std::vector<Handler> handlers;
};
struct Body {
  Decls declarations;
  HandledStatements handled;  // Empty for a package body without statements.
};

struct Pragma : NodeOf<Decl, DeclKind::kPragma> {
  Identifier name;
  Associations arguments;
};
struct With : NodeOf<Decl, DeclKind::kWith> {
  Exprs units;
  bool isLimited = false;
  bool isPrivate = false;
};
struct Use : NodeOf<Decl, DeclKind::kUse> {
  Exprs names;
  bool isType = false;
  bool isAll = false;
};
// Also a component, and a generic formal object, which alone has a mode.
struct Object : NodeOf<Decl, DeclKind::kObject> {
  std::vector<Identifier> names;
  const Expr* subtype = nullptr;
  const Expr* initial = nullptr;
  Mode mode = Mode::kIn;
  bool isConstant = false;
  bool isAliased = false;
};
struct NamedNumber : NodeOf<Decl, DeclKind::kNumber> {
  std::vector<Identifier> names;
  const Expr* value = nullptr;
};
struct Exception : NodeOf<Decl, DeclKind::kException> {
  std::vector<Identifier> names;
};

struct Variant;
struct ComponentList {
  Decls items;              // Objects, pragmas and representation clauses.
  Identifier discriminant;  // Of the variant part, if there is one.
  std::vector<Variant> variants;
};
struct Variant {
  Exprs choices;
  ComponentList components;
};

struct Discriminants {
  std::vector<Parameter> known;
  bool unknown = false;
};

enum class TypeForm : std::uint8_t {
  kIncomplete,
  kEnumeration,     // `literals`
  kFormalDiscrete,  // `(<>)`
  kSigned,          // `range`. In a formal type, each expression of this and the next three forms is a Box.
  kModular,         // `modulus`
  kFloat,           // `digits`, perhaps `range`
  kFixed,           // `delta`, perhaps `digits` and `range`
  kArray,           // `definition`
  kAccess,          // `definition`, perhaps inside a NotNull
  kRecord,          // `components`
  kPrivate,
  kDerived,  // `definition` is the parent. An extension has `components` or `isPrivateExtension`.
  kInterface,
};

struct Type : NodeOf<Decl, DeclKind::kType> {
  Identifier name;
  Discriminants discriminants;
  TypeForm form = TypeForm::kIncomplete;
  std::vector<Identifier> literals;
  const Expr* range = nullptr;
  const Expr* modulus = nullptr;
  const Expr* digits = nullptr;
  const Expr* delta = nullptr;
  const Expr* definition = nullptr;
  std::optional<ComponentList> components;
  Exprs progenitors;
  bool isAbstract = false;
  bool isTagged = false;
  bool isLimited = false;
  bool isSynchronized = false;
  bool isTask = false;
  bool isProtected = false;
  bool isPrivateExtension = false;
};
struct Subtype : NodeOf<Decl, DeclKind::kSubtype> {
  Identifier name;
  const Expr* indication = nullptr;
};

enum class Overriding : std::uint8_t { kUnstated, kOverriding, kNotOverriding };

enum class SubprogramForm : std::uint8_t {
  kDeclaration,
  kAbstract,
  kNull,
  kExpression,  // `expression`
  kRenaming,    // `expression`
  kBody,
  kStub,
};

// A generic formal subprogram has its default, a name or a Box, in `expression`; its form may be kNull or kAbstract.
struct Subprogram : NodeOf<Decl, DeclKind::kSubprogram> {
  UnitName name;
  Profile profile;
  Overriding overriding = Overriding::kUnstated;
  SubprogramForm form = SubprogramForm::kDeclaration;
  const Expr* expression = nullptr;
  Body body;
};
struct Package : NodeOf<Decl, DeclKind::kPackage> {
  UnitName name;
  Decls visiblePart;
  Decls privatePart;
};
struct PackageBody : NodeOf<Decl, DeclKind::kPackageBody> {
  UnitName name;
  bool isStub = false;
  Body body;
};
// Formals are Objects, Types, Subprograms, Instances (formal packages), use clauses and pragmas.
struct Generic : NodeOf<Decl, DeclKind::kGeneric> {
  Decls formals;
  const Decl* unit = nullptr;  // A Package or a Subprogram, which carries the aspects.
};

enum class UnitKind : std::uint8_t { kPackage, kProcedure, kFunction };

// In a formal package, `(<>)` is one positional Box.
struct Instance : NodeOf<Decl, DeclKind::kInstance> {
  UnitKind unitKind = UnitKind::kPackage;
  UnitName name;
  Overriding overriding = Overriding::kUnstated;
  const Expr* generic = nullptr;
  Associations actuals;
};

enum class Renamed : std::uint8_t { kObject, kException, kPackage, kGeneric };

struct Renaming : NodeOf<Decl, DeclKind::kRenaming> {
  Renamed what = Renamed::kObject;
  UnitName name;
  const Expr* subtype = nullptr;
  const Expr* renamed = nullptr;
};
// A task or protected declaration. The parts hold any of Entry, Subprogram, Object, Pragma and Representation; which of
// them is legal where is a matter for semantic analysis.
struct Concurrent : NodeOf<Decl, DeclKind::kConcurrent> {
  bool isTask = false;
  bool isType = false;
  Identifier name;
  Discriminants discriminants;
  Exprs progenitors;
  Decls visiblePart;
  Decls privatePart;
};
// A protected body has declarations only.
struct ConcurrentBody : NodeOf<Decl, DeclKind::kConcurrentBody> {
  bool isTask = false;
  bool isStub = false;
  Identifier name;
  Body body;
};
struct Entry : NodeOf<Decl, DeclKind::kEntry> {
  Identifier name;
  Overriding overriding = Overriding::kUnstated;
  const Expr* family = nullptr;
  Profile profile;
};
struct EntryBody : NodeOf<Decl, DeclKind::kEntryBody> {
  Identifier name;
  Identifier index;
  const Expr* family = nullptr;
  Profile profile;
  const Expr* barrier = nullptr;
  Body body;
};
// `for target use value;`. A record representation clause has no value, and `use at` is read as 'Address.
struct Representation : NodeOf<Decl, DeclKind::kRepresentation> {
  const Expr* target = nullptr;
  const Expr* value = nullptr;
};

struct Unit {
  Decls context;  // With and use clauses, and pragmas. Pragmas that follow the last unit of a file join its context.
  bool isPrivate = false;
  const Expr* separateFrom = nullptr;  // The parent of a subunit.
  const Decl* item = nullptr;          // Null in a file of pragmas alone.
};

}  // namespace pada::syntax
