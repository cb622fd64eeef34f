// Parses statements and exception handlers (RM 5, 6.5, 9.5 to 9.8, 11).
#include <utility>

#include "frontend/syntax/grammar.h"

namespace pada::syntax {

Stmts Parser::parseStatements() {
  Stmts statements;
  bool isEmpty = true;
  while (true) {
    if (at(kEnd) && skipSurplusEnd()) continue;
    if (atAny({kEnd, kElse, kElsif, kWhen, kException, kOr, kThen, kEndOfFile})) break;
    isEmpty &= at(kLabelOpen);
    if (atDeclaration()) {
      if (!skipStrayDeclaration()) break;
      continue;
    }
    attemptItem([&] { statements.push_back(parseStatement()); });
  }
  if (isEmpty) report("missing-statement", here(), "expected a statement; write 'null;' if there is nothing to do");
  return statements;
}

// False if the declaration more likely shows that an `end` is missing.
bool Parser::skipStrayDeclaration() {
  if (peek().startsLine && !at(kIdentifier) && indentationAt(position()) <= indentationAt(innermost_->start))
    return false;
  report("declaration-among-statements", here(),
         "a declaration is not allowed among statements; put it before 'begin' or in a 'declare' block");
  attemptItem([&] { parseDeclaration(Region::kDeclarativePart); });
  return true;
}

HandledStatements Parser::parseHandledStatements() {
  HandledStatements handled;
  handled.statements = parseStatements();
  if (!accept(kException)) return handled;
  skipPragmas();
  if (!at(kWhen)) {
    reportExpected("expected-when", "'when'");
    if (!at(kEnd)) parseStatements();
  }
  while (at(kWhen)) {
    const std::size_t start = position();
    advance();
    Handler handler;
    if (at(kColon, 1) && at(kIdentifier)) {
      handler.parameter = advanceAsIdentifier();
      advance();
    }
    handler.choices = parseAlternativeChoices();
    handler.statements = parseStatements();
    handler.span = spanFrom(start);
    checkOthers(handler.choices, !at(kWhen));
    handled.handlers.push_back(std::move(handler));
  }
  return handled;
}

// True only where no declaration could start.
bool Parser::atStatement() const {
  if (at(kIdentifier)) {
    return atAny({kAssign, kLeftParen, kSemicolon, kDot}, 1) ||
           (at(kColon, 1) && atAny({kLoop, kWhile, kFor, kDeclare, kBegin}, 2));
  }
  if (at(kFor)) return atAny({kIn, kOf}, 2);
  return !at(kColon, 1) && atAny({kIf, kCase, kLoop, kWhile, kNull, kReturn, kRaise, kExit, kGoto, kAccept, kSelect,
                                  kDelay, kAbort, kRequeue, kTerminate, kLabelOpen});
}

Stmt* Parser::parseStatement() {
  const Level level(*this);
  const std::size_t start = position();
  if (at(kPragma)) {
    auto* statement = make<PragmaStmt>();
    statement->pragma = parsePragma();
    return finish(statement, start);
  }
  if (accept(kLabelOpen)) {
    auto* label = make<LabelStmt>();
    label->name = expectIdentifier();
    expect(kLabelClose);
    return finish(label, start);
  }
  Stmt* statement = parseCompoundStatement();
  if (statement == nullptr) statement = parseSimpleStatement();
  expectSemicolon();
  return finish(statement, start);
}

// Null if none starts here. Like the simple statements, it leaves the semicolon.
Stmt* Parser::parseCompoundStatement() {
  const std::size_t start = position();
  Identifier name;
  if (at(kIdentifier) && at(kColon, 1)) {
    name = advanceAsIdentifier();
    advance();
  }
  if (atAny({kLoop, kWhile, kFor})) return parseLoop(name, start);
  if (atAny({kDeclare, kBegin})) return parseBlock(name, start);
  switch (peek().kind) {
    case kIf: return parseIf();
    case kCase: return parseCase();
    case kAccept: return parseAccept();
    case kSelect: return parseSelect();
    case kReturn: return at(kColon, 2) ? parseExtendedReturn() : nullptr;
    default: return nullptr;
  }
}

Stmt* Parser::parseSimpleStatement() {
  if (atAny({kIdentifier, kString})) return parseAssignmentOrCall();
  if (accept(kNull)) return make<NullStmt>();
  if (accept(kTerminate)) return make<TerminateStmt>();
  const auto atOperand = [&] { return !atAny({kSemicolon, kWhen, kEnd}); };
  if (accept(kExit)) {
    auto* exit = make<ExitStmt>();
    if (atOperand()) exit->loop = parseExpandedName();
    if (accept(kWhen)) exit->condition = parseExpression();
    return exit;
  }
  if (accept(kGoto)) {
    auto* jump = make<GotoStmt>();
    jump->label = parseExpandedName();
    return jump;
  }
  if (accept(kReturn)) {
    auto* statement = make<ReturnStmt>();
    if (atOperand()) statement->value = parseExpression();
    return statement;
  }
  if (accept(kRaise)) {
    auto* raise = make<RaiseStmt>();
    if (!atOperand()) return raise;
    raise->exception = parseName();
    if (accept(kWith)) raise->message = parseExpression();
    return raise;
  }
  if (accept(kRequeue)) {
    auto* requeue = make<RequeueStmt>();
    requeue->target = parseName();
    requeue->withAbort = accept(kWith);
    if (requeue->withAbort) expect(kAbort);
    return requeue;
  }
  if (accept(kDelay)) {
    auto* delay = make<DelayStmt>();
    delay->until = accept(kUntil);
    delay->time = parseExpression();
    return delay;
  }
  if (!accept(kAbort))
    fail("expected-statement", here(), fmt::format("expected a statement, found '{}'", here().text()));
  auto* abort = make<AbortStmt>();
  do {
    const Level level(*this);
    abort->tasks.push_back(parseName());
  } while (accept(kComma));
  return abort;
}

Stmt* Parser::parseAssignmentOrCall() {
  const Expr* name = parseName();
  if (accept(kAssign)) {
    auto* assignment = make<AssignmentStmt>();
    assignment->target = name;
    assignment->value = parseExpression();
    return assignment;
  }
  if (at(kEqual)) fail("equals-for-assignment", here(), "'=' compares; to assign, write ':='");
  if (isa<Qualified>(name)) failUnsupported("unsupported-machine-code", name->span, "machine code insertions");
  auto* call = make<CallStmt>();
  call->call = name;
  return call;
}

Stmt* Parser::parseIf() {
  const Construct construct(*this, position(), kIf);
  auto* statement = make<IfStmt>();
  do {
    advance();
    const Expr* condition = parseExpressionBefore(kThen);
    statement->branches.push_back({condition, parseStatements()});
  } while (at(kElsif));
  if (accept(kElse)) statement->otherwise = parseStatements();
  parseEnd(construct);
  return statement;
}

Stmt* Parser::parseCase() {
  const Construct construct(*this, position(), kCase);
  expect(kCase);
  auto* statement = make<CaseStmt>();
  statement->selector = parseExpressionBefore(kIs);
  skipPragmas();
  if (!at(kWhen)) {
    reportExpected("expected-when", "'when'");
    parseStatements();
  }
  while (accept(kWhen)) {
    Exprs choices = parseAlternativeChoices();
    statement->alternatives.push_back({std::move(choices), parseStatements()});
    checkOthers(statement->alternatives.back().choices, !at(kWhen));
  }
  parseEnd(construct);
  return statement;
}

Stmt* Parser::parseLoop(Identifier name, std::size_t start) {
  const Construct construct(*this, start, kLoop, {nullptr, name});
  auto* loop = make<LoopStmt>();
  loop->name = name;
  if (accept(kWhile)) {
    loop->whileCondition = parseExpressionBefore(kLoop);
  } else {
    attempt({kLoop}, [&] {
      if (accept(kFor)) loop->iteration = parseIteration();
      if (!at(kLoop) && !peek().startsLine) expect(kLoop);
    });
    expectOrAssume(kLoop);
  }
  loop->statements = parseStatements();
  parseEnd(construct, true);
  return loop;
}

Stmt* Parser::parseBlock(Identifier name, std::size_t start) {
  const Construct construct(*this, start, kEnd, {nullptr, name});
  auto* block = make<BlockStmt>();
  block->name = name;
  accept(kDeclare);
  block->body = parseDeclarationsAndStatements(true);
  parseEnd(construct, true);
  return block;
}

Stmt* Parser::parseExtendedReturn() {
  const Construct construct(*this, position(), kReturn);
  expect(kReturn);
  auto* statement = make<ExtendedReturnStmt>();
  auto* object = make<Object>();
  const std::size_t objectStart = position();
  attempt({kDo}, [&] {
    object->names = {expectIdentifier()};
    expect(kColon);
    if (at(kArray)) failExpected("expected-subtype", "the name of a subtype");
    parseObjectDefinition(*object);
  });
  statement->object = finish(object, objectStart);
  if (accept(kDo)) {
    statement->handled = parseHandledStatements();
    parseEnd(construct);
  }
  return statement;
}

Stmt* Parser::parseAccept() {
  const std::size_t start = position();
  expect(kAccept);
  auto* statement = make<AcceptStmt>();
  Identifier name;
  attempt({kDo}, [&] {
    name = expectIdentifier();
    while (at(kDot)) {
      report("accept-with-prefix", here(), "an accept statement names its entry by an identifier alone");
      advance();
      name = expectIdentifier();
    }
    if (!atFormalPart() && !at(kRightParen, 1) && accept(kLeftParen)) {
      statement->index = atConditionalOrQuantified() ? parseConditionalOrQuantified() : parseExpression();
      expect(kRightParen);
    }
    statement->profile = parseProfile(false);
    if (!atAny({kDo, kSemicolon}) && !peek().startsLine) failExpected("expected-token", "'do' or ';'");
  });
  statement->entry = makeName(name);
  if (accept(kDo)) {
    const Construct construct(*this, start, kEnd, {nullptr, name});
    statement->handled = parseHandledStatements();
    parseEnd(construct);
  }
  return statement;
}

Stmt* Parser::parseSelect() {
  const Construct construct(*this, position(), kSelect);
  expect(kSelect);
  auto* select = make<SelectStmt>();
  select->alternatives.push_back(parseSelectAlternative());
  while (atAny({kOr, kElse, kThen})) {
    if (!select->elsePart.empty() || !select->abortablePart.empty()) {
      reject("select-part-after-last", here(),
             fmt::format("'{}' cannot follow the {} part of a select statement", peek().key,
                         select->elsePart.empty() ? "abortable" : "else"));
    }
    if (at(kElse)) select->elseKeyword = here();
    const TokenKind part = advance().kind;
    if (part == kOr) {
      select->alternatives.push_back(parseSelectAlternative());
    } else if (part == kElse) {
      select->elsePart = parseStatements();
    } else {
      expectOrAssume(kAbort);
      select->abortablePart = parseStatements();
    }
  }
  select->endKeyword = here();
  parseEnd(construct);
  return select;
}

// Pragmas before the first statement, and after `terminate`, are dropped.
SelectStmt::Alternative Parser::parseSelectAlternative() {
  SelectStmt::Alternative alternative;
  skipPragmas();
  if (accept(kWhen)) alternative.guard = parseExpressionBefore(kArrow);
  skipPragmas();
  alternative.statements = parseStatements();
  if (!alternative.statements.empty() && isa<TerminateStmt>(alternative.statements.front())) {
    std::erase_if(alternative.statements, [](const Stmt* statement) { return isa<PragmaStmt>(statement); });
  }
  return alternative;
}

}  // namespace pada::syntax
