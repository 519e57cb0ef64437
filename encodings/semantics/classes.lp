% Classes and axioms about them: tables 6 and 7 of OWL 2 RL, with the RDFS and pD* rules that are
% the same. See rdfs.lp for the %= lines.
%
% reads    quad(C, S, P, O); starts/4, link/6 and pair/4 of lists.lp
%          value(L, Value), same_value(L, Other)   see datatypes.lp
% derives  quad(C, S, P, O), clash(C)

%= rdfs:rdfs9 ignores:rdfs8 ignores:rdfs11
quad(C, X, "rdf:type", B) :-
    quad(C, A, "rdfs:subClassOf", B), A != B, B != "rdfs:Resource", quad(C, X, "rdf:type", A).
%= owl-rl:cax-sco ignores:scm-sco
quad(C, X, "rdf:type", B) :- quad(C, A, "rdfs:subClassOf", B), A != B, quad(C, X, "rdf:type", A).
%= owl-rl:cax-eqc1 follows:scm-eqc1
quad(C, X, "rdf:type", B) :-
    quad(C, A, "owl:equivalentClass", B), A != B, quad(C, X, "rdf:type", A).
%= owl-rl:cax-eqc2 follows:scm-eqc1
quad(C, X, "rdf:type", A) :-
    quad(C, A, "owl:equivalentClass", B), A != B, quad(C, X, "rdf:type", B).

%= owl-horst:p-clash-disjoint owl-rl:cax-dw
clash(C) :- quad(C, A, "owl:disjointWith", B), quad(C, X, "rdf:type", A), quad(C, X, "rdf:type", B).
%= owl-rl:cax-adc
clash(C) :-
    pair(C, "owl:AllDisjointClasses", A, B), quad(C, X, "rdf:type", A), quad(C, X, "rdf:type", B).
%= owl-rl:cls-com
clash(C) :- quad(C, A, "owl:complementOf", B), quad(C, X, "rdf:type", A), quad(C, X, "rdf:type", B).
%= owl-rl:cls-nothing2
clash(C) :- quad(C, X, "rdf:type", "owl:Nothing").

% within(C, Class, Cell, X): X is in each class before Cell in the intersection. Many intersections
% begin alike, so they share the test of their first two classes.
%= owl-rl:cls-int1
quad(C, X, "rdf:type", Class) :-
    starts(C, "owl:intersectionOf", Class, Cell),
    link(C, "owl:intersectionOf", Class, Cell, Part, "rdf:nil"), quad(C, X, "rdf:type", Part).
begins(C, Class, A, B, Next) :-
    starts(C, "owl:intersectionOf", Class, Cell),
    link(C, "owl:intersectionOf", Class, Cell, A, Second),
    link(C, "owl:intersectionOf", Class, Second, B, Next).
first_two(C, A, B) :- begins(C, Class, A, B, Next).
in_both(C, X, A, B) :- first_two(C, A, B), quad(C, X, "rdf:type", A), quad(C, X, "rdf:type", B).
within(C, Class, Next, X) :- begins(C, Class, A, B, Next), in_both(C, X, A, B).
later(C, Class, Cell, Part, Next) :-
    begins(C, Class, A, B, Cell), link(C, "owl:intersectionOf", Class, Cell, Part, Next).
later(C, Class, Cell, Part, Next) :-
    later(C, Class, Before, Other, Cell), link(C, "owl:intersectionOf", Class, Cell, Part, Next).
later_part(C, Part) :- later(C, Class, Cell, Part, Next).
awaits(C, X, Part, Class, Next) :- later(C, Class, Cell, Part, Next), within(C, Class, Cell, X).
within(C, Class, Next, X) :-
    later_part(C, Part), awaits(C, X, Part, Class, Next), quad(C, X, "rdf:type", Part).
quad(C, X, "rdf:type", Class) :-
    starts(C, "owl:intersectionOf", Class, Cell), within(C, Class, "rdf:nil", X).
%= owl-rl:cls-int2 follows:scm-int
quad(C, X, "rdf:type", Part) :-
    link(C, "owl:intersectionOf", Class, Cell, Part, Next), quad(C, X, "rdf:type", Class).
%= owl-rl:cls-uni follows:scm-uni
quad(C, X, "rdf:type", Class) :-
    link(C, "owl:unionOf", Class, Cell, Part, Next), quad(C, X, "rdf:type", Part).
%= owl-rl:cls-oo
quad(C, X, "rdf:type", Class) :- link(C, "owl:oneOf", Class, Cell, X, Next).

%= owl-horst:rdfp15 owl-rl:cls-svf1
quad(C, X, "rdf:type", Class) :-
    quad(C, Class, "owl:someValuesFrom", Range), quad(C, Class, "owl:onProperty", P),
    quad(C, X, P, Y), quad(C, Y, "rdf:type", Range).
%= owl-rl:cls-svf2
quad(C, X, "rdf:type", Class) :-
    quad(C, Class, "owl:someValuesFrom", "owl:Thing"), quad(C, Class, "owl:onProperty", P),
    quad(C, X, P, Y).
%= owl-horst:rdfp16 owl-rl:cls-avf
quad(C, Y, "rdf:type", Range) :-
    quad(C, Class, "owl:allValuesFrom", Range), quad(C, Class, "owl:onProperty", P),
    quad(C, X, "rdf:type", Class), quad(C, X, P, Y).
%= owl-horst:rdfp14bx owl-rl:cls-hv1
quad(C, X, P, Y) :-
    quad(C, Class, "owl:hasValue", Y), quad(C, Class, "owl:onProperty", P),
    quad(C, X, "rdf:type", Class).
%= owl-horst:rdfp14a owl-rl:cls-hv2
quad(C, X, "rdf:type", Class) :-
    quad(C, Class, "owl:hasValue", Y), quad(C, Class, "owl:onProperty", P), quad(C, X, P, Y).
quad(C, X, "rdf:type", Class) :-
    quad(C, Class, "owl:hasValue", L), quad(C, Class, "owl:onProperty", P),
    same_value(L, Other), quad(C, X, P, Other).

% Cardinalities are read by value, so 1 and "1"^^xsd:nonNegativeInteger are the same.
%= owl-rl:cls-maxc1
at_most(C, Class, Bound, P) :-
    quad(C, Class, "owl:maxCardinality", N), quad(C, Class, "owl:onProperty", P), value(N, Bound).
at_most_of(C, Class, Bound, P, Range) :-
    quad(C, Class, "owl:maxQualifiedCardinality", N), quad(C, Class, "owl:onProperty", P),
    quad(C, Class, "owl:onClass", Range), value(N, Bound).

clash(C) :- at_most(C, Class, "decimal 0", P), quad(C, X, "rdf:type", Class), quad(C, X, P, Y).
%= owl-rl:cls-maxc2
quad(C, Y, "owl:sameAs", Z) :-
    at_most(C, Class, "decimal 1", P), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Y), quad(C, X, P, Z), Y != Z.
quad(C, Y, "owl:sameAs", Z) :-
    at_most(C, Class, "decimal 1", P), quad(C, L, "rdf:type", Class),
    quad(C, L, P, Y), same_value(L, Other), quad(C, Other, P, Z), Y != Z.
%= owl-rl:cls-maxqc1
clash(C) :-
    at_most_of(C, Class, "decimal 0", P, Range), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Y), quad(C, Y, "rdf:type", Range).
%= owl-rl:cls-maxqc2
clash(C) :-
    at_most_of(C, Class, "decimal 0", P, "owl:Thing"), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Y).
%= owl-rl:cls-maxqc3
quad(C, Y, "owl:sameAs", Z) :-
    at_most_of(C, Class, "decimal 1", P, Range), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Y), quad(C, Y, "rdf:type", Range),
    quad(C, X, P, Z), quad(C, Z, "rdf:type", Range), Y != Z.
quad(C, Y, "owl:sameAs", Z) :-
    at_most_of(C, Class, "decimal 1", P, Range), quad(C, L, "rdf:type", Class),
    quad(C, L, P, Y), quad(C, Y, "rdf:type", Range),
    same_value(L, Other), quad(C, Other, P, Z), quad(C, Z, "rdf:type", Range), Y != Z.
%= owl-rl:cls-maxqc4
quad(C, Y, "owl:sameAs", Z) :-
    at_most_of(C, Class, "decimal 1", P, "owl:Thing"), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Y), quad(C, X, P, Z), Y != Z.
quad(C, Y, "owl:sameAs", Z) :-
    at_most_of(C, Class, "decimal 1", P, "owl:Thing"), quad(C, L, "rdf:type", Class),
    quad(C, L, P, Y), same_value(L, Other), quad(C, Other, P, Z), Y != Z.
