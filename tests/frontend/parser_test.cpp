// The trees of legal text.
#include <gmock/gmock.h>

#include "tests/frontend/parsed_text.h"

namespace pada::testing {
namespace {

using namespace syntax;
using ::testing::IsEmpty;

TEST(Parser, FollowsThePrecedenceOfOperators) {
  EXPECT_EQ(treeOf("-A * B ** 2 + C mod D"), "(+ (- (* a (** b 2))) (mod c d))");
  EXPECT_EQ(treeOf("A - B - C"), "(- (- a b) c)");
  EXPECT_EQ(treeOf("not A = B AND abs C < D"), "(and (= (not a) b) (< (abs c) d))");
  EXPECT_EQ(treeOf("A or else (B and then C)"), "(or-else a (paren (and-then b c)))");
  EXPECT_EQ(treeOf("A not in 1 .. 2 | T | B'Range"), "(not-in a (.. 1 2) t b'range)");
}

TEST(Parser, ReadsNames) {
  EXPECT_EQ(treeOf("A.B (1, C => 2).all'Access"), "(all (apply a.b 1 c=>2))'access");
  EXPECT_EQ(treeOf(R"("AND" (A, P."+" (B)) & "and")"), "(& (apply and a (apply p.+ b)) <and>)");
  EXPECT_EQ(treeOf("A (T range 1 .. 2)"), "(apply a (constrain t _ (.. 1 2)))");
  EXPECT_EQ(treeOf("P.'x'"), "p.'x'");
}

TEST(Parser, ReadsAggregatesAndAllocators) {
  EXPECT_EQ(treeOf("(1, 2, others => <>)"), "(aggregate _ 1 2 others=><>)");
  EXPECT_EQ(treeOf("(1 .. 2 | 4 => null)"), "(aggregate _ (.. 1 2)|4=>null)");
  EXPECT_EQ(treeOf("(null record)"), "(aggregate _)");
  EXPECT_EQ(treeOf("(Base with null record)"), "(aggregate base)");
  EXPECT_EQ(treeOf("(Base with 1, A => 2)"), "(aggregate base 1 a=>2)");
  EXPECT_EQ(treeOf("new T'Class'(1)"), "(new _ (qualify t'class 1))");
  EXPECT_EQ(treeOf("new (Pool) String (1 .. 2)"), "(new pool (apply string (.. 1 2)))");
}

TEST(Parser, ReadsTheExpressionsOfAda2012) {
  EXPECT_EQ(treeOf("(if A then B elsif C then D)"), "(if a b (if c d _))");
  EXPECT_EQ(treeOf("F (case A is when 1 | 2 => B, when others => C)"), "(apply f (case a 1|2=>b others=>c))");
  EXPECT_EQ(treeOf("(for some E of reverse A => E)"), "(for-some a e)");
  EXPECT_EQ(treeOf(R"(A or else raise E with "why")"), "(or-else a (raise e <why>))");
}

TEST(Parser, ReadsEveryFormOfType) {
  const ParsedText text(procedureWith(R"(
      type A (<>) is tagged;
      type B is (X, 'y');
      type C is range 1 .. 2;
      type D is mod 8 with Size => 8;
      type E is digits 5;
      type F is delta 0.1 digits 4;
      type G is array (I range <>, J range <>) of aliased not null access T;
      type H is not null access protected function return T;
      type I (K : B) is limited record
         case K is
            when X => null;
            when others => L, M : T digits 3 range 0.0 .. 1.0;
         end case;
      end record;
      type J is abstract tagged limited private;
      type K is synchronized new J and L with private;
      type L is task interface and M;)"));
  ASSERT_THAT(text.errors(), IsEmpty());
  const auto type = [&](std::size_t index) -> const Type& { return cast<Type>(*text.body().declarations.at(index)); };
  using enum TypeForm;
  const std::vector forms{kIncomplete, kEnumeration, kSigned, kModular, kFloat,   kFixed,
                          kArray,      kAccess,      kRecord, kPrivate, kDerived, kInterface};
  for (std::size_t index = 0; index < forms.size(); ++index) EXPECT_EQ(type(index).form, forms[index]) << index;
  EXPECT_TRUE(type(0).discriminants.unknown && type(0).isTagged);
  EXPECT_EQ(type(3).aspects.at(0).mark.key, "size");
  EXPECT_EQ(show(type(6).definition), "(array (constrain i _ <>) (constrain j _ <>) of (not-null (access t _)))");
  EXPECT_EQ(show(type(7).definition), "(not-null (access _ t))");
  EXPECT_EQ(cast<Object>(type(8).components->variants.at(1).components.items.at(0))->names.size(), 2);
  EXPECT_TRUE(type(10).isSynchronized && type(10).isPrivateExtension && type(10).progenitors.size() == 1);
}

TEST(Parser, TellsAnEntryFamilyFromParameters) {
  const ParsedText text(procedureWith(R"(
      task type T (D : N) with Priority => 1 is new I with
         entry A (K);
         overriding entry B (X, Y : in out N);
      private
         entry C (1 .. 2) (X : N);
      end T;
      protected body P is
         entry E (for I in K) (X : N) when Open is begin requeue F (I) with abort; end E;
      end P;)",
                                      "accept A (K); accept C (1) (X : N) do null; end C;"));
  ASSERT_THAT(text.errors(), IsEmpty());
  const auto& task = cast<Concurrent>(*text.body().declarations.at(0));
  EXPECT_EQ(show(cast<Entry>(task.visiblePart.at(0))->family), "k");
  EXPECT_EQ(cast<Entry>(task.visiblePart.at(1))->family, nullptr);
  EXPECT_EQ(cast<Entry>(task.visiblePart.at(1))->profile.parameters.at(0).mode, Mode::kInOut);
  EXPECT_EQ(show(cast<Entry>(task.privatePart.at(0))->family), "(.. 1 2)");
  const auto& entry = cast<EntryBody>(*cast<ConcurrentBody>(text.body().declarations.at(1))->body.declarations.at(0));
  EXPECT_EQ(entry.index.key, "i");
  EXPECT_TRUE(cast<RequeueStmt>(entry.body.handled.statements.at(0))->withAbort);
  const Stmts& accepts = text.body().handled.statements;
  EXPECT_EQ(show(cast<AcceptStmt>(accepts.at(0))->index), "k");
  EXPECT_EQ(cast<AcceptStmt>(accepts.at(1))->profile.parameters.size(), 1);
}

TEST(Parser, ReadsSelectStatements) {
  const ParsedText text(procedureWith("", R"(
      select when A => accept E; null; or pragma List (On); terminate; else null; end select;
      select delay until T; then abort P; end select;)"));
  ASSERT_THAT(text.errors(), IsEmpty());
  const auto& selective = cast<SelectStmt>(*text.body().handled.statements.at(0));
  EXPECT_EQ(show(selective.alternatives.at(0).guard), "a");
  EXPECT_TRUE(isa<TerminateStmt>(selective.alternatives.at(1).statements.at(0)));
  EXPECT_EQ(selective.elsePart.size(), 1);
  const auto& asynchronous = cast<SelectStmt>(*text.body().handled.statements.at(1));
  EXPECT_TRUE(cast<DelayStmt>(asynchronous.alternatives.at(0).statements.at(0))->until);
  EXPECT_EQ(asynchronous.abortablePart.at(0)->span.text(), "P;");
}

TEST(Parser, ReadsGenericFormals) {
  const ParsedText text(R"(generic
         X : in out T;
         type D is (<>);
         type F is delta <> digits <>;
         with function "+" (L : T) return T is <>;
         with procedure P is null;
         with package Q is new G (A, others => <>);
      procedure Parent.Child with Pre'Class => X;)");
  ASSERT_THAT(text.errors(), IsEmpty());
  const auto& generic = cast<Generic>(*text.compilation().units.at(0)->item);
  EXPECT_EQ(cast<Object>(generic.formals.at(0))->mode, Mode::kInOut);
  EXPECT_EQ(cast<Type>(generic.formals.at(1))->form, TypeForm::kFormalDiscrete);
  EXPECT_EQ(show(cast<Type>(generic.formals.at(2))->digits), "<>");
  EXPECT_EQ(show(cast<Subprogram>(generic.formals.at(3))->expression), "<>");
  EXPECT_EQ(cast<Subprogram>(generic.formals.at(4))->form, SubprogramForm::kNull);
  EXPECT_EQ(cast<Instance>(generic.formals.at(5))->actuals.size(), 2);
  EXPECT_EQ(show(cast<Subprogram>(generic.unit)->name.parent), "parent");
  EXPECT_TRUE(generic.unit->aspects.at(0).isClassWide);
}

TEST(Parser, ReadsObsolescentRepresentationClauses) {
  const ParsedText text(procedureWith("for X use at A; for R use record at mod 8; C at 0 range 0 .. 7; end record;"));
  ASSERT_THAT(text.errors(), IsEmpty());
  EXPECT_EQ(show(cast<Representation>(text.body().declarations.at(0))->target), "x'address");
  EXPECT_EQ(cast<Representation>(text.body().declarations.at(1))->value, nullptr);
}

TEST(Parser, SplitsAFileIntoUnits) {
  const ParsedText text(R"(limited private with A; private package B.C is end B.C;
                           separate (D.E) task body T is begin null; end; pragma Last;)");
  ASSERT_THAT(text.errors(), IsEmpty());
  const auto& units = text.compilation().units;
  ASSERT_EQ(units.size(), 2);
  EXPECT_TRUE(units[0]->isPrivate && cast<With>(units[0]->context.at(0))->isLimited);
  EXPECT_EQ(show(units[1]->separateFrom), "d.e");
  EXPECT_EQ(cast<Pragma>(units[1]->context.at(0))->name.key, "last");
  EXPECT_EQ(ParsedText("pragma Alone;").compilation().units.at(0)->item, nullptr);
}

}  // namespace
}  // namespace pada::testing
