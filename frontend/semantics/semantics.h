// What the files of semantic analysis offer one another.
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// ---- visibility.cpp and suggestions.cpp

std::string upperCase(std::string_view text);
std::string lowerCase(std::string_view text);
Region& newRegion(Context& cx, Region::Kind kind, Entity* owner);
std::string expandedNameOf(const Entity& entity);
const OpenRegion* findOpen(const Context& cx, const Region* region);
bool sees(const Context& cx, const Region* region, Part part);
bool isVisibleOperation(const Context& cx, const Subprogram& operation);
void declare(Context& cx, Entity& entity);
void declareUnchecked(Region& region, Entity& entity);
llvm::ArrayRef<Entity*> declaredAs(const Region& region, std::string_view key);
// More than one that cannot be overloaded means that use clauses conflict.
Entities lookUp(Context& cx, std::string_view key);
Entities lookUpIn(Context& cx, const Region& region, std::string_view key);
Entities lookUpIn(Context& cx, const Package& package, std::string_view key);
bool seesOperatorsOf(const Context& cx, const Type& type);
void analyzeUse(Context& cx, const syntax::Use& clause, std::vector<UseClause>& uses);
// Follows renamings of packages, generics and exceptions.
Entity& ultimate(Entity& entity);

void reportUndeclared(Context& cx, const syntax::Identifier& name);
void reportNotDeclaredIn(Context& cx, const syntax::Identifier& name, const Entity& owner, const Region& region);
std::string spelledInFull(const Entity& entity);
std::string didYouMean(std::string_view key, llvm::ArrayRef<const Entity*> candidates);

// ---- views.cpp and conformance.cpp

bool isError(const Type& type);
bool isPseudo(const Type& type);
bool seesFullView(const Context& cx, const Type& type);
// The structure of a type as far as it can be seen from here.
const Shape& viewOf(const Context& cx, const Type& type);
bool isLimitedView(const Context& cx, const Type& type);
bool isTaggedView(const Context& cx, const Type& type);
bool isIndefiniteView(const Context& cx, const Subtype& subtype);
bool isTaskView(const Context& cx, const Type& type);
Synchronization synchronizationOf(const Type& type);
llvm::ArrayRef<Component*> visibleDiscriminants(const Context& cx, const Type& type);
// Without discriminants, ancestors' first.
std::vector<const Component*> visibleComponents(const Context& cx, const Type& type);
// The designated type of an anonymous access type, or else the type itself.
const Type& operandType(const Subtype& subtype);
bool covers(const Context& cx, const Type& expected, const Type& actual);
bool isStaticSubtype(const Subtype& subtype);
std::string describe(const Type& type);

enum class Conformance : std::uint8_t { kType, kMode, kSubtype, kFull };
struct Profile {
  llvm::ArrayRef<Object*> parameters;
  const Subtype* result = nullptr;
};
inline Profile profileOf(const Subprogram& subprogram) { return {subprogram.parameters, subprogram.result}; }
Profile profileOf(const Callable& callable);
bool isSameType(const Type& left, const Type& right);
bool staticallyMatch(const Subtype& left, const Subtype& right);
bool fullyConform(const Expr* left, const Expr* right);
bool conforms(Profile left, Profile right, Conformance level);
bool areHomographs(const Subprogram& left, const Subprogram& right);
void checkConformance(Context& cx, Profile given, Profile declared, Conformance level, Span span,
                      const Entity& declaration);

// ---- standard.cpp

void declareStandard(Context& cx);

// ---- resolution.cpp

const Denotation& denote(Context& cx, const syntax::Expr& expr);
Denotation erroneous();
Meaning meaningOf(const Expr* expr);
// Syntax that stands for an expression which is already built.
const syntax::Expr* prebind(Context& cx, const Expr* expr);
bool fits(const Context& cx, const Meaning& meaning, const Type& type);
bool fits(Context& cx, const syntax::Expr& expr, const Type& type);
const Expr* build(const Meaning& meaning);
const Expr* resolve(Context& cx, const syntax::Expr& expr, const Subtype& expected);
// Part of a larger static expression, if it is one, and so exact and unchecked.
const Expr* resolveOperand(Context& cx, const syntax::Expr& expr, const Subtype& expected);
const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, const Subtype& expected);
using TypeTest = llvm::function_ref<bool(const Type&)>;
const Expr* resolveIn(Context& cx, const syntax::Expr& expr, std::string_view wanted, TypeTest accepts);
const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, std::string_view wanted,
                         TypeTest accepts);
const Expr* resolveAlone(Context& cx, const syntax::Expr& expr);
const Expr* resolveInteger(Context& cx, const syntax::Expr& expr);
const Expr* resolveCondition(Context& cx, const syntax::Expr& expr);
// The types that all the expressions can have.
std::vector<const Type*> commonTypes(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs);
const Type& commonType(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs, Span span, std::string_view wanted,
                       TypeTest accepts);
std::string describeTypeOf(Context& cx, const syntax::Expr& expr);

// ---- names.cpp and selection.cpp

Denotation denoteName(Context& cx, const syntax::Name& name);
Denotation denoteEntities(Context& cx, const syntax::Identifier& name, llvm::ArrayRef<Entity*> entities, Span span);
Denotation denoteDereference(Context& cx, const syntax::Dereference& name);
Denotation denoteApply(Context& cx, const syntax::Apply& name);
Denotation denoteIndexing(Context& cx, const Expr* container, const syntax::Associations& arguments, Span span);
Denotation denoteSelected(Context& cx, const syntax::Selected& name);
// The declarations that an expanded name can denote; nothing if the prefix is not a package or an enclosing construct.
std::optional<Entities> lookUpExpanded(Context& cx, const syntax::Selected& name, bool mustExist);
void addImplicitDereferences(Context& cx, Denotation& denotation, Span span);
NamingAspects namingAspectsOf(const Context& cx, const Type& type);
const Expr* nameOf(Context& cx, const Object& object, Span span);
const Expr* dereference(Context& cx, const Expr* access, Span span);
const Expr* dereferenceIfAccess(Context& cx, const Expr* expr);
const Expr* currentInstance(Context& cx, const Type& type, Span span);
const Expr* select(Context& cx, const Expr* prefix, const Component& component, Span span);
bool isVariable(const Expr& expr);
bool isObject(const Expr& expr);
// The entity of the wanted kind that a name denotes, or null after an error.
Entity* resolveEntity(Context& cx, const syntax::Expr& name, EntityKind kind, std::string_view wanted);

// ---- calls.cpp

Callable callableOf(Context& cx, const Subprogram& subprogram, const syntax::Identifier* name, Span span);
// Adds a meaning for each callable that can take the arguments.
void addCalls(Context& cx, Denotation& result, llvm::ArrayRef<Callable> callables,
              const syntax::Associations& arguments, Span span);
void reportNoMatch(Context& cx, llvm::ArrayRef<Callable> callables, const syntax::Associations& arguments, Span span);
Callee buildCallee(Context& cx, const Callable& callable, Span span);
// A call of whichever subprogram of that name in the region takes the arguments.
const Expr* callByName(Context& cx, const Region& region, std::string_view key, llvm::ArrayRef<const Expr*> arguments,
                       Span span);
const Subprogram* dispatchingOperationOf(const Subprogram& subprogram);
const Subprogram* enclosingProtectedOperation(const Context& cx);
void warnIfInProtectedAction(Context& cx, Span span, std::string_view operation);

// A call such as `Zero` that has no dynamically tagged operand of its own, made to dispatch on its context's tag.
const Expr* dispatchingOnContext(Context& cx, const Expr* expr);

// ---- operators.cpp and folding.cpp

bool isOperatorSymbol(std::string_view key);
// `declared` are the operators that the program declares under that symbol; for "/=", those named "=" too.
Denotation denoteOperation(Context& cx, const syntax::Identifier& symbol, llvm::ArrayRef<Entity*> declared,
                           const syntax::Associations& operands, bool isExpanded, Span span);
Entities lookUpOperator(Context& cx, const syntax::Identifier& symbol, const syntax::Selected* expandedName);

const Expr* literal(Context& cx, Exact value, const Subtype& subtype, Span span);
const Exact* valueOf(const Expr* expr);
const Expr* operation(Context& cx, Operator op, const Expr* left, const Expr* right, const Subtype& result, Span span);
// A universal integer has 64 bits at run time, too few for the position of every modular value.
const Expr* withoutUniversalStep(const Expr* expr);
const Expr* convert(Context& cx, const Expr* operand, const Subtype& target, Span span);
// Rounds and checks a static expression that is not part of a larger one.
const Expr* finishStatic(Context& cx, const Expr* expr);
std::optional<Exact> requireStatic(Context& cx, const Expr* expr, std::string_view what);

// ---- expressions.cpp, conversions.cpp, aggregates.cpp, attributes.cpp and scalar_attributes.cpp

Denotation denoteExpression(Context& cx, const syntax::Expr& expr);
void checkLimitedInitialization(Context& cx, const Expr& value);
const Exception* resolveException(Context& cx, const syntax::Expr& name);
const Expr* resolveConversion(Context& cx, const Subtype& target, const syntax::Expr& operand, Span span);
Denotation denoteAccess(Context& cx, const syntax::Attribute& attribute);
unsigned levelOf(const Expr& object);
const Expr* resolveAggregate(Context& cx, const syntax::Aggregate& aggregate, const Subtype& expected);
const Expr* resolveString(Context& cx, const syntax::String& string, const Subtype& component, const Subtype& result);

// An attribute with the arguments that follow it, if it takes any.
struct AttributeUse {
  const syntax::Attribute& attribute;
  syntax::Exprs arguments;
  Span span;
  [[nodiscard]] std::string_view key() const { return attribute.designator.key; }
};
bool takesArguments(Context& cx, const syntax::Attribute& attribute);
Denotation denoteAttribute(Context& cx, const AttributeUse& use);
// Nothing if it is not an attribute of scalar subtypes.
std::optional<Denotation> denoteScalarAttribute(Context& cx, const AttributeUse& use);
bool isScalarFunction(std::string_view key);
std::optional<AttributeUse> asRangeAttribute(const syntax::Expr& expr);
Subtype* resolveRangeAttribute(Context& cx, const AttributeUse& use);
const Expr* boundOf(Context& cx, const Subtype& scalar, AttributeId which, Span span);

// ---- subtypes.cpp and choices.cpp

Subtype* newSubtype(Context& cx, const Subtype& parent, Span span);
const Subtype& resolveMark(Context& cx, const syntax::Expr& name, bool isDesignated = false);
const Subtype& resolveIndication(Context& cx, const syntax::Expr& indication, bool isDesignated = false);
// A subtype mark or an access definition, as for a parameter.
const Subtype& resolveParameterSubtype(Context& cx, const syntax::Expr& indication);
bool isRange(Context& cx, const syntax::Expr& expr);
const Subtype& resolveRange(Context& cx, const syntax::Expr& range, const Type* expected);
const Subtype& resolveDiscreteRange(Context& cx, const syntax::Expr& range, const Type* expected);
// Elaborates an anonymous subtype here, once, for the sake of several users.
void elaborateHere(Context& cx, const Subtype& subtype);
void requireComplete(Context& cx, const Subtype& subtype, Span span);

// The values of a static discrete subtype.
Intervals valuesOf(const Subtype& subtype);
std::optional<Intervals> valuesSatisfying(const Expr& predicate, const Object& instance);
// Checks that the choice lists of a case or variant part cover `selector` once, and gives each list's values.
std::vector<Intervals> resolveChoices(Context& cx, llvm::ArrayRef<const syntax::Exprs*> lists, const Subtype& selector,
                                      Span span);
const Expr* resolveSelector(Context& cx, const syntax::Expr& selector);
std::string imageOf(Discrete position, const Shape& shape);

// ---- types.cpp, scalar_types.cpp, records.cpp and derivation.cpp

Type& newType(Context& cx, std::string_view name, Span span, TypeClass typeClass);
void makeTagged(Context& cx, Type& type);
// The type that a full declaration completes, or else a new one, and its name.
SubtypeName& beginType(Context& cx, const syntax::Identifier& name);
void endType(Context& cx, Type& type);
void declareType(Context& cx, const syntax::Type& declaration, bool isFormal = false);
void declareSubtype(Context& cx, const syntax::Subtype& declaration);
const Subtype& anonymousArray(Context& cx, const syntax::ArrayDefinition& definition, std::string_view name);
const Subtype& anonymousAccess(Context& cx, const syntax::AccessDefinition& definition);
const Subtype& anonymousAccessTo(Context& cx, const Subtype& designated, bool isToConstant, Span span);

void defineScalar(Context& cx, Type& type, const syntax::Type& declaration);
void chooseFixedPointSize(Context& cx, Type& type);
void defineFormalScalar(Type& type, const syntax::Type& declaration);
Subprogram& declareLiteral(Context& cx, Type& type, const syntax::Identifier& name);

// For a component, discriminant or parent. It refuses a cycle before it is made, so every walk of a type ends.
const Subtype* asPartOf(Context& cx, const Type& whole, const Subtype& part, Span span);

// These two need the type's region open.
void declareDiscriminants(Context& cx, Type& type, const syntax::Discriminants& discriminants);
void declareComponents(Context& cx, Type& type, const syntax::Object& declaration, const Variant* variant);
void defineRecord(Context& cx, Type& type, const syntax::ComponentList& list, const Variant* variant = nullptr);

void deriveFrom(Context& cx, Type& type, const syntax::Type& declaration);
void addProgenitors(Context& cx, Type& type, const syntax::Exprs& names);
void inheritPrimitives(Context& cx, Type& type);
bool isInheritable(const Subprogram& operation, const Type& parent);
Subprogram& inheritedCopy(Context& cx, const Subprogram& operation, const Type& from, const Subtype& to);
bool overridesOrIs(const Subprogram& primitive, const Subprogram& operation);
// A private part may reveal an inherited operation that an earlier declaration then overrides (RM 7.3.1).
void overrideWhatBecameVisible(Context& cx, Type& type);
// Makes a new subprogram a primitive of the types in its profile, and says whether it overrides.
bool registerPrimitive(Context& cx, Subprogram& subprogram);
void checkAbstractOperations(Context& cx, const Type& type);

// ---- declarations.cpp, objects.cpp and overrides.cpp

void analyzeDeclaration(Context& cx, const syntax::Decl& declaration);
void analyzeDeclarations(Context& cx, const syntax::Decls& declarations);
// Aspects may name what comes later in the same list of declarations (RM 13.1.1).
void withDeferredAspects(Context& cx, llvm::function_ref<void()> declarations);
void analyzePackageParts(Context& cx, Package& package, const syntax::Package& declaration);
void analyzePackageBody(Context& cx, Package& package, const syntax::PackageBody& source, PackageBody& body);
bool requiresBody(const Entity& entity);
// The earlier declaration in this region that a body of this name would complete.
Entity* findCompleted(Context& cx, const syntax::Identifier& name, llvm::function_ref<bool(Entity&)> isCandidate);
void checkCompletions(Context& cx, const Region& region);

Object& newObject(Context& cx, const syntax::Identifier& name, const Subtype& subtype);
Object& newRenaming(Context& cx, const syntax::Identifier& name, const Expr* renamed);
void makeRenaming(Object& object, const Expr* renamed);
void initialize(Context& cx, Object& object, const Expr* value);
void emitObject(Context& cx, const Object& object);
const Subtype& resolveObjectSubtype(Context& cx, const syntax::Expr& indication, std::string_view name);
void declareObjects(Context& cx, const syntax::Object& declaration);
void declareNumbers(Context& cx, const syntax::NamedNumber& declaration);
void declareExceptions(Context& cx, const syntax::Exception& declaration);
void declareRenaming(Context& cx, const syntax::Renaming& declaration);

// The value that the command line gives a constant, or null.
const Expr* overridingValue(Context& cx, const Entity& constant, const Subtype& subtype);
void checkOverrides(Context& cx);

// ---- subprograms.cpp and renamings.cpp

// With its parameters declared in a region of its own. It is not itself declared.
Subprogram& newSubprogram(Context& cx, const syntax::Identifier& name, const syntax::Profile& profile);
void declareOverloadable(Context& cx, Subprogram& subprogram, syntax::Overriding indicator);
void declareSubprogram(Context& cx, const syntax::Subprogram& declaration);
void completeSubprogram(Context& cx, Subprogram& subprogram, const syntax::Subprogram& declaration);
void giveEmptyBody(Context& cx, Subprogram& procedure);
// With the subprogram's region open.
void analyzeFrame(Context& cx, Subprogram& subprogram, const syntax::Body& source, Span span);
void markBody(Context& cx, const Subprogram& subprogram, bool isElaborated);

// Makes the subprogram stand for what the name denotes, as a renaming or a generic actual does.
void bindSubprogram(Context& cx, Subprogram& subprogram, const syntax::Expr& name, bool isBody);
// Gives it a body that only makes this call or returns this value.
void forwardTo(Context& cx, Subprogram& wrapper, const Expr* callOrValue);
// A name that the source implies but does not hold. It is the same node each time, so a generic can record it.
const syntax::Name& impliedName(Context& cx, const void* place, const void* purpose,
                                const syntax::Identifier& identifier);

// ---- generics.cpp, instances.cpp and actuals.cpp

void declareGeneric(Context& cx, const syntax::Generic& declaration);
void analyzeGenericBody(Context& cx, Generic& generic, const syntax::Decl& body);
// The package or subprogram inside a generic or an instance, whose region of formals is open.
Entity& declareGenericUnit(Context& cx, const syntax::Decl& unit, Package* instance);
void analyzeGenericUnitBody(Context& cx, Entity& unit, const syntax::Decl& source, PackageBody& body);
void recordBinding(Context& cx, const syntax::Identifier* name, const Entity* entity);
// Within an instance: what the name denoted in the generic. Nothing if it was not recorded.
std::optional<Entity*> recordedBinding(const Context& cx, const syntax::Identifier& name);
// Looks a name up so that, within an instance, it denotes what it did in the generic.
Entities lookUpAsRecorded(Context& cx, const syntax::Identifier& name, llvm::function_ref<Entities()> lookUpAfresh);
Generic* childThroughInstance(Context& cx, const Package& instance, std::string_view key);

void declareInstance(Context& cx, const syntax::Instance& declaration, bool isFormal = false);
// Declares the formals of an instance, whose setting is `inner`, as their actuals. False after an error.
bool bindActuals(Context& cx, Setting& inner, const Template& generic, const syntax::Instance& instance, bool isFormal);
void declareFormal(Context& cx, const syntax::Decl& formal);

// ---- concurrent.cpp, statements.cpp, iterations.cpp and tasking_statements.cpp

void declareConcurrent(Context& cx, const syntax::Concurrent& declaration);
void analyzeConcurrentBody(Context& cx, const syntax::ConcurrentBody& body);
void analyzeEntryBody(Context& cx, const syntax::EntryBody& body);
void implementInterfaces(Context& cx, Type& type);
// A primitive must not look like an entry or protected subprogram when it is called with a prefix (RM 9.1, 9.4).
void checkAgainstMembers(Context& cx, const Type& type, const Subprogram& primitive);
// The operation of a progenitor that an entry or protected subprogram implements, if any.
const Subprogram* implementedOperation(const Type& type, const Subprogram& member);

void analyzeBody(Context& cx, const syntax::Body& source, Body& body);
Stmts analyzeStatements(Context& cx, llvm::ArrayRef<const syntax::Stmt*> statements);
HandledStatements analyzeHandled(Context& cx, const syntax::HandledStatements& handled);
const Call* resolveCallStatement(Context& cx, const syntax::Expr& call);
// The innermost construct that a return or requeue statement would leave, or null.
const Construct* enclosingCallable(const Context& cx);

// Declares the parameter in the open region.
Iteration analyzeIteration(Context& cx, const syntax::Iteration& source);
const Stmt* analyzeTaskingStatement(Context& cx, const syntax::Stmt& statement);
std::optional<Denotation> denoteTaskingAttribute(Context& cx, const AttributeUse& use);

// ---- aspects.cpp and pragmas.cpp

void applyAspects(Context& cx, Entity& entity, const syntax::Decl& declaration);
// False if there is no such aspect.
bool applyAspect(Context& cx, Entity& entity, const syntax::Aspect& aspect);
void applyRepresentation(Context& cx, const syntax::Representation& clause);
// The statement that the pragma amounts to, if any.
const Stmt* analyzePragma(Context& cx, const syntax::Pragma& pragma);

// ---- units.cpp and elaboration.cpp

// Analyses the declaration of a library unit, if that has not been done. Null if there is no such unit.
LibraryUnit* loadUnit(Context& cx, const std::string& name, Span where);
// A subtype that the language refers to, such as System.Address.
const Subtype& librarySubtype(Context& cx, const std::string& unit, std::string_view key, Span where);
// The package that a limited with clause made ahead of the unit being analysed, or null.
Package* takeLimitedView(Context& cx);
void analyzeSubunit(Context& cx, const syntax::Decl& stub);
void orderElaboration(Context& cx, LibraryUnit& main);

}  // namespace pada::semantics
