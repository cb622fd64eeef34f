// Each rule of the verifier, broken in a tree that is otherwise sound.
#include "frontend/tree/verify.h"

#include <gmock/gmock.h>

#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

using namespace tree;

constexpr std::string_view kDeclarations = R"(
  type Grid is array (1 .. 2, 1 .. 2) of Integer;
  type Pair (D : Integer) is record A : Integer := 0; end record;
  type Other is record Z : Integer; end record;
  type Pointer is access Pair;
  subtype Short is String (1 .. 2);
  subtype One is Pair (1);
  subtype Even is Integer with Dynamic_Predicate => Even mod 2 = 0;
  type Sized (Size : Positive) is record Text : String (1 .. Size); end record;
  package Inner is end Inner;
  package body Inner is end Inner;
  N : Integer := 1;
  B : Boolean := N > 0;
  G : Grid;
  S : Short := "ab";
  P : Pointer := null;
  O : Other;
  Alias : Integer renames N;
  function F (X : Integer) return Integer is Local : Integer := X; begin return Local; end F;
  function Made return Integer is begin return R : Integer; end Made;
  procedure Set (Y : out Integer) is null;
  Action : access procedure (Y : out Integer) := Set'Access;
  protected Gate is entry Pass; end Gate;
  protected body Gate is entry Pass when Pass'Count > 0 is begin requeue Pass; end Pass; end Gate;
  task T is entry E (V : Integer); end T;
  task body T is begin accept E (V : Integer); end T;)";

constexpr std::string_view kStatements = R"(
  N := G (1, 2) + O.Z;
  Set (N);
  P := new Pair'(D => 1, A => 2);
  P.all.A := (if B then F (1) else (case N is when others => Integer (Float (N))));
  S (1 .. 1) := (others => 'x');
  if B and then N in Even then goto Done; end if;
  case N is when others => null; end case;
  while B loop exit; end loop;
  for I in 1 .. N loop pragma Assert ((for all C of S => C'Valid), "text"); end loop;
  select T.E (1); else null; end select;
  select delay 1.0; then abort abort T; end select;
  B := (raise Program_Error);
  <<Done>> raise Program_Error;
  exception when Constraint_Error => null;)";

class Damaged : public Analysed {
 public:
  Damaged() : Analysed(mainWith(kDeclarations, kStatements)) {}

  // The first node of its kind whose text begins so.
  template <typename T>
  T& at(std::string_view text) {
    for (T* node : all<T>()) {
      if (node->span.text().starts_with(text)) return *node;
    }
    throw std::runtime_error("there is no " + std::string(text));
  }
  const Expr* integer() { return object("N").initial; }
  const Expr* boolean() { return object("B").initial; }
  const Subtype* subtypeOf(std::string_view name) { return object(name).subtype; }
  // Puts the statement at the end of the main procedure too, or at library level.
  void repeatInMain(const Stmt& statement) { first<Body>().handled.statements.push_back(&statement); }
  void repeatInLibrary(const Stmt& statement) { const_cast<Program&>(program()).libraryItems.push_back(&statement); }
  Subtype& constraintOf(std::string_view type) {
    for (Subtype* subtype : all<Subtype>()) {
      if (subtype->type->name == type && subtype->constraint() == subtype) return *subtype;
    }
    throw std::runtime_error("nothing constrains " + std::string(type));
  }
};

struct Damage {
  std::string_view fault;
  void (*inflict)(Damaged&);
};

const std::vector<Damage>& damages() {
  static Invalid invalid;
  static const std::vector<Damage> kDamages{
      {"no main procedure", [](Damaged& p) { const_cast<Program&>(p.program()).main = nullptr; }},
      {"lacks its value", [](Damaged& p) { p.first<Assignment>().value = nullptr; }},
      {"lacks its subprogram", [](Damaged& p) { p.at<Call>("Set").callee.subprogram = nullptr; }},
      {"is invalid", [](Damaged& p) { p.first<Assignment>().value = &invalid; }},
      {"has no type", [](Damaged& p) { p.first<Indexed>().subtype = nullptr; }},
      {"only overload resolution", [](Damaged& p) { p.first<Indexed>().subtype = p.at<Call>("Set").subtype; }},
      {"literal is not of a scalar", [](Damaged& p) { p.first<Literal>().subtype = p.subtypeOf("O"); }},
      {"not a whole number", [](Damaged& p) { p.first<Literal>().value = Exact(1) / 2; }},
      {"string literal is not", [](Damaged& p) { p.first<StringLiteral>().subtype = p.subtypeOf("N"); }},
      {"null is not", [](Damaged& p) { p.first<Null>().subtype = p.subtypeOf("N"); }},
      {"never declared", [](Damaged& p) { p.at<ObjectName>("N").object = nullptr; }},
      {"declared twice", [](Damaged& p) { p.repeatInMain(p.first<ObjectDeclaration>()); }},
      {"outside the frame", [](Damaged& p) { p.at<ObjectName>("N").object = &p.object("Local"); }},
      {"name of an object is of type", [](Damaged& p) { p.at<ObjectName>("N").object = &p.object("B"); }},
      {"not of a discriminant", [](Damaged& p) { p.first<DiscriminantName>().discriminant = &p.at<Component>("Z"); }},
      {"current instance", [](Damaged& p) { p.first<CurrentInstance>().subtype = p.subtypeOf("N"); }},
      {"not one of its prefix's type", [](Damaged& p) { p.at<Selected>("O.Z").component = &p.at<Component>("A"); }},
      {"indexed is not an array", [](Damaged& p) { p.first<Indexed>().prefix = p.integer(); }},
      {"number of indexes", [](Damaged& p) { p.first<Indexed>().indexes.pop_back(); }},
      {"an index is of type Boolean", [](Damaged& p) { p.first<Indexed>().indexes[0] = p.boolean(); }},
      {"is sliced", [](Damaged& p) { p.first<Slice>().prefix = p.first<Indexed>().prefix; }},
      {"range is not discrete", [](Damaged& p) { p.first<Slice>().range = p.subtypeOf("O"); }},
      {"is dereferenced", [](Damaged& p) { p.first<Dereference>().access = p.integer(); }},
      {"held element", [](Damaged& p) { p.first<Dereference>().unheldAccess = p.integer(); }},
      {"number of arguments", [](Damaged& p) { p.at<Call>("Set").arguments.clear(); }},
      {"an argument is of type Boolean", [](Damaged& p) { p.at<Call>("F (1)").arguments[0] = p.boolean(); }},
      {"changed is not an object", [](Damaged& p) { p.at<Call>("Set").arguments[0] = p.integer(); }},
      {"dispatches to", [](Damaged& p) { p.at<Call>("Set").dispatches = true; }},
      {"takes a tag", [](Damaged& p) { p.at<Call>("Set").takesTagFromContext = true; }},
      {"family lacks an index", [](Damaged& p) { p.at<Call>("T.E").callee.member = p.integer(); }},
      {"call is through", [](Damaged& p) { p.at<Call>("Set").callee.access = p.integer(); }},
      {"the target is not", [](Damaged& p) { p.at<Call>("T.E").callee.target = nullptr; }},
      {"number of operands", [](Damaged& p) { p.first<Operation>().left = nullptr; }},
      {"operand of a comparison", [](Damaged& p) { p.at<Operation>("N > 0").right = &p.first<Null>(); }},
      {"conversion is between", [](Damaged& p) { p.at<Conversion>("Float").operand = &p.first<StringLiteral>(); }},
      {"is qualified", [](Damaged& p) { p.first<Qualified>().operand = p.integer(); }},
      {"has no choice", [](Damaged& p) { p.first<Membership>().choices.clear(); }},
      {"array aggregate is not", [](Damaged& p) { p.first<ArrayAggregate>().subtype = p.subtypeOf("N"); }},
      {"no others", [](Damaged& p) { p.first<ArrayAggregate>().hasOthers = false; }},
      {"a component is of type", [](Damaged& p) { p.first<ArrayAggregate>().others = p.integer(); }},
      {"discriminant follows", [](Damaged& p) { std::ranges::reverse(p.first<RecordAggregate>().values); }},
      {"allocator is not", [](Damaged& p) { p.first<Allocator>().subtype = p.subtypeOf("N"); }},
      {"dependent expression", [](Damaged& p) { p.first<If>().then = p.boolean(); }},
      {"not Boolean", [](Damaged& p) { p.first<IfStmt>().branches[0].condition = p.integer(); }},
      {"number of choices", [](Damaged& p) { p.first<Case>().choices.clear(); }},
      {"selector is not", [](Damaged& p) { p.first<CaseStmt>().selector = &p.first<Null>(); }},
      {"raise expression names no", [](Damaged& p) { p.first<Raise>().exception = nullptr; }},
      {"message is not", [](Damaged& p) { p.first<Assert>().message = p.integer(); }},
      {"attribute has no prefix",
       [](Damaged& p) {
         auto& valid = p.at<Attribute>("C'Valid");
         valid.prefix = nullptr;
         valid.prefixSubtype = nullptr;
       }},
      {"with its profile", [](Damaged& p) { p.first<SubprogramAccess>().callee.subprogram = &p.subprogram("Made"); }},
      {"stands for an entry", [](Damaged& p) { p.first<EntryCount>().entry.subprogram = &p.subprogram("Made"); }},
      {"deferred constant", [](Damaged& p) { p.at<Object>("N").isDeferred = true; }},
      {"elaborated at its uses", [](Damaged& p) { p.first<Subtype>().isDeclared = false; }},
      {"not in the frame", [](Damaged& p) { p.first<Type>().enclosing = nullptr; }},
      {"no package", [](Damaged& p) { p.first<PackageBody>().package = nullptr; }},
      {"assigned value", [](Damaged& p) { p.first<Assignment>().value = p.boolean(); }},
      {"calls a function", [](Damaged& p) { p.first<CallStmt>().call = &p.at<Call>("F (1)"); }},
      {"two iteration schemes", [](Damaged& p) { p.at<Loop>("for").whileCondition = p.boolean(); }},
      {"outside its loop", [](Damaged& p) { p.first<Exit>().loop = &p.at<Loop>("for"); }},
      {"goto is outside", [](Damaged& p) { p.repeatInLibrary(p.first<Goto>()); }},
      {"no label", [](Damaged& p) { p.first<LabelStmt>().label = nullptr; }},
      {"outside any subprogram", [](Damaged& p) { p.repeatInLibrary(p.first<Return>()); }},
      {"return lacks a value", [](Damaged& p) { p.first<Return>().value = nullptr; }},
      {"returned value", [](Damaged& p) { p.first<Return>().value = &p.first<Null>(); }},
      {"outside any function", [](Damaged& p) { p.repeatInMain(p.first<ExtendedReturn>()); }},
      {"outside any handler", [](Damaged& p) { p.first<RaiseStmt>().exception = nullptr; }},
      {"outside any task body", [](Damaged& p) { p.repeatInMain(p.first<SelectiveAccept>()); }},
      {"accepts nothing", [](Damaged& p) { p.first<SelectiveAccept>().alternatives.clear(); }},
      {"than its entry", [](Damaged& p) { p.first<SelectiveAccept>().alternatives[0].accept->parameters.clear(); }},
      {"two triggers", [](Damaged& p) { p.first<AsynchronousSelect>().call = &p.at<Call>("T.E"); }},
      {"requeue is outside", [](Damaged& p) { p.repeatInMain(p.first<Requeue>()); }},
      {"not for a time", [](Damaged& p) { p.first<Delay>().time = &p.first<Null>(); }},
      {"is aborted", [](Damaged& p) { p.first<Abort>().tasks[0] = p.integer(); }},
      {"range constrains", [](Damaged& p) { p.constraintOf("Pair").low = p.constraintOf("Pair").high = p.integer(); }},
      {"number of index ranges", [](Damaged& p) { p.constraintOf("String").indexRanges.push_back(p.subtypeOf("N")); }},
      {"number of discriminant", [](Damaged& p) { p.constraintOf("Pair").discriminantValues.push_back(p.integer()); }},
      {"task type lacks", [](Damaged& p) { const_cast<tree::Shape&>(p.subtypeOf("T")->shape()).taskBody = nullptr; }},
      {"is renamed", [](Damaged& p) { p.at<Object>("Alias").renamed = p.boolean(); }},
      {"initial value", [](Damaged& p) { p.at<Object>("O").initial = p.integer(); }},
      {"a default", [](Damaged& p) { p.at<Component>("A").defaultValue = &p.first<Null>(); }},
      {"lacks a barrier", [](Damaged& p) { p.at<Subprogram>("Pass").barrier = nullptr; }},
      {"has no result", [](Damaged& p) { p.at<Subprogram>("Made").result = nullptr; }},
      {"than its implementation", [](Damaged& p) { p.at<Subprogram>("Made").alias = &p.subprogram("F"); }},
      {"iterated over", [](Damaged& p) { p.first<Quantified>().iteration.array = p.integer(); }},
      {"hold of a loop", [](Damaged& p) { p.first<Quantified>().iteration.hold = &p.object("N"); }},
      {"handler names no", [](Damaged& p) { p.first<Handler>().exceptions[0] = nullptr; }},
  };
  return kDamages;
}

std::vector<std::string> faultsOf(Analysed& program) {
  std::vector<std::string> texts;
  for (const Fault& fault : verify(program.program())) texts.push_back(fault.text);
  return texts;
}

TEST(Verifier, FindsNothingInTheSoundTree) {
  Damaged program;
  EXPECT_THAT(faultsOf(program), ::testing::IsEmpty());
}

TEST(Verifier, FindsEachDamage) {
  for (const Damage& damage : damages()) {
    Damaged program;
    damage.inflict(program);
    EXPECT_THAT(faultsOf(program), ::testing::Contains(::testing::HasSubstr(damage.fault)));
  }
}

TEST(Verifier, PointsAtTheNode) {
  Damaged program;
  program.first<Indexed>().indexes.pop_back();
  const std::vector<Fault> faults = verify(program.program());
  ASSERT_EQ(faults.size(), 1);
  EXPECT_EQ(faults.front().span.text(), "G (1, 2)");
}

}  // namespace
}  // namespace pada::testing
