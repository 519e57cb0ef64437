% What OWL 2 EL and QL add to OWL 2 RL, and the other class expressions that are Horn.
% See rdfs.lp for the %= lines. Rules that share a body with invented(Y) are one rule: it invents Y
% unless all its heads have a match.
%
% reads    quad(C, S, P, O); starts/4 and link/6 of lists.lp; value/2 of datatypes.lp
%          count(N, Count)   N is a cardinality, and Count is "none", "one" or "many"
% derives  quad(C, S, P, O), clash(C); at_most/4 and at_most_of/5 of classes.lp

% some(C, Class, P, Range): each member of Class has a P in Range. any/3 has no Range.
%= owl-horn:cls-some
some(C, Class, P, Range) :-
    quad(C, Class, "owl:someValuesFrom", Range), quad(C, Class, "owl:onProperty", P).
any(C, Class, P) :- some(C, Class, P, "owl:Thing").

quad(C, X, P, Y) :-
    some(C, Class, P, Range), Range != "owl:Thing", quad(C, X, "rdf:type", Class), invented(Y).
quad(C, Y, "rdf:type", Range) :-
    some(C, Class, P, Range), Range != "owl:Thing", quad(C, X, "rdf:type", Class), invented(Y).

quad(C, X, P, Y) :- any(C, Class, P), quad(C, X, "rdf:type", Class), invented(Y).

% Every value of a data property is a literal, though an invented one need not say so.
%= owl-horn:cls-svf2
quad(C, X, "rdf:type", Class) :-
    quad(C, Class, "owl:someValuesFrom", "rdfs:Literal"), quad(C, Class, "owl:onProperty", P),
    quad(C, X, P, Y).

% Of a minimum above 1, only the first value is invented.
%= owl-horn:cls-minc
at_least(C, Class, Count, P) :-
    quad(C, Class, "owl:minCardinality", N), quad(C, Class, "owl:onProperty", P), count(N, Count).
at_least_of(C, Class, Count, P, Range) :-
    quad(C, Class, "owl:minQualifiedCardinality", N), quad(C, Class, "owl:onProperty", P),
    qualifier(On), quad(C, Class, On, Range), count(N, Count).
at_least(C, Class, Count, P) :- top(Range), at_least_of(C, Class, Count, P, Range).

any(C, Class, P) :- at_least(C, Class, Count, P), Count != "none".
some(C, Class, P, Range) :- at_least_of(C, Class, Count, P, Range), Count != "none".

quad(C, X, "rdf:type", Class) :- at_least(C, Class, "one", P), quad(C, X, P, Y).
quad(C, X, "rdf:type", Class) :-
    at_least_of(C, Class, "one", P, Range), Range != "owl:Thing",
    quad(C, X, P, Y), quad(C, Y, "rdf:type", Range).
quad(C, "owl:Thing", "rdfs:subClassOf", Class) :- at_least(C, Class, "none", P).
quad(C, "owl:Thing", "rdfs:subClassOf", Class) :- at_least_of(C, Class, "none", P, Range).

%= owl-horn:cls-exact
any(C, Class, P) :-
    quad(C, Class, "owl:cardinality", N), quad(C, Class, "owl:onProperty", P),
    count(N, Count), Count != "none".
some(C, Class, P, Range) :-
    quad(C, Class, "owl:qualifiedCardinality", N), quad(C, Class, "owl:onProperty", P),
    qualifier(On), quad(C, Class, On, Range), count(N, Count), Count != "none".

at_most(C, Class, Bound, P) :-
    quad(C, Class, "owl:cardinality", N), quad(C, Class, "owl:onProperty", P), value(N, Bound).
at_most_of(C, Class, Bound, P, Range) :-
    quad(C, Class, "owl:qualifiedCardinality", N), quad(C, Class, "owl:onProperty", P),
    qualifier(On), quad(C, Class, On, Range), value(N, Bound).
at_most_of(C, Class, Bound, P, Range) :-
    quad(C, Class, "owl:maxQualifiedCardinality", N), quad(C, Class, "owl:onProperty", P),
    quad(C, Class, "owl:onDataRange", Range), value(N, Bound).
at_most(C, Class, Bound, P) :- at_most_of(C, Class, Bound, P, "rdfs:Literal").

qualifier("owl:onClass").
qualifier("owl:onDataRange").
top("owl:Thing").
top("rdfs:Literal").

%= owl-horn:cls-self
self(C, Class, P) :-
    quad(C, Class, "owl:hasSelf", Flag), quad(C, Class, "owl:onProperty", P),
    value(Flag, "boolean true").
quad(C, X, P, X) :- self(C, Class, P), quad(C, X, "rdf:type", Class).
quad(C, X, "rdf:type", Class) :- self(C, Class, P), quad(C, X, P, X).
quad(C, L, "rdf:type", Class) :- self(C, Class, P), same_value(L, Other), quad(C, L, P, Other).

% An enumeration or a union leaves no choice if it has one member, or none.
%= owl-horn:cls-only
only(C, Class, Member) :-
    starts(C, "owl:oneOf", Class, Cell), link(C, "owl:oneOf", Class, Cell, Member, "rdf:nil").
quad(C, X, "owl:sameAs", Member) :-
    only(C, Class, Member), quad(C, X, "rdf:type", Class), X != Member.
quad(C, Class, "rdfs:subClassOf", Part) :-
    starts(C, "owl:unionOf", Class, Cell), link(C, "owl:unionOf", Class, Cell, Part, "rdf:nil").
quad(C, Class, "rdfs:subClassOf", "owl:Nothing") :- starts(C, "owl:oneOf", Class, "rdf:nil").
quad(C, Class, "rdfs:subClassOf", "owl:Nothing") :- starts(C, "owl:unionOf", Class, "rdf:nil").
quad(C, "owl:Thing", "rdfs:subClassOf", Class) :-
    starts(C, "owl:intersectionOf", Class, "rdf:nil").

% before(C, Class, Part, Cell): Part comes before Cell in the disjoint union.
%= owl-horn:cls-disjoint-union
quad(C, Part, "rdfs:subClassOf", Class) :- link(C, "owl:disjointUnionOf", Class, Cell, Part, Next).
before(C, Class, Part, Next) :- link(C, "owl:disjointUnionOf", Class, Cell, Part, Next).
before(C, Class, Part, Next) :-
    before(C, Class, Part, Cell), link(C, "owl:disjointUnionOf", Class, Cell, Other, Next).
quad(C, Part, "owl:disjointWith", Other) :-
    before(C, Class, Part, Cell), link(C, "owl:disjointUnionOf", Class, Cell, Other, Next).

%= owl-horn:prp-reflexive
quad(C, X, P, X) :-
    quad(C, P, "rdf:type", "owl:ReflexiveProperty"), quad(C, X, "rdf:type", "owl:Thing").

%= owl-horn:prp-bottom
clash(C) :- quad(C, X, "owl:bottomObjectProperty", Y).
clash(C) :- quad(C, X, "owl:bottomDataProperty", Y).
