% What holds of endlessly or too many terms for the chase to draw it. These rules are unfolded into
% the pattern that asks, so a question adds nothing to the system. See rdfs.lp for the %= lines.
%
% reads    quad(C, S, P, O), context(C), literal(X), value(L, Value)
%          any_term(X)         X is the subject of a pattern that has no variable
%          any_membership(P)   P is one of rdf:_1, rdf:_2, ..., even if the system does not name it
%          both_bound(X, Y)    the pattern only tests X and Y, which are constants or stand elsewhere
%          any_literal(L)      L is a literal that the pattern names
% derives  quad(C, S, P, O)

%= rdfs:rdfs4a
quad(C, X, "rdf:type", Class) :- any_term(X), quad(C, "rdfs:Resource", "rdfs:subClassOf", Class).
%= owl-horst:rdfp5a owl-rl:eq-ref
quad(C, X, "owl:sameAs", X) :- any_term(X), context(C).

%= rdf:rdf-axiom
quad(C, P, "rdf:type", "rdf:Property") :- any_membership(P), context(C).
%= rdfs:rdfs-axiom
quad(C, P, "rdf:type", "rdfs:ContainerMembershipProperty") :- any_membership(P), context(C).
quad(C, P, "rdfs:domain", "rdfs:Resource") :- any_membership(P), context(C).
quad(C, P, "rdfs:range", "rdfs:Resource") :- any_membership(P), context(C).
%= rdfs:rdfs9
quad(C, P, "rdf:type", Class) :-
    any_membership(P), quad(C, "rdfs:ContainerMembershipProperty", "rdfs:subClassOf", Class).
%= rdfs:rdfs6
quad(C, P, "rdfs:subPropertyOf", P) :- any_membership(P), context(C).
%= rdfs:rdfs12
quad(C, P, "rdfs:subPropertyOf", Super) :-
    any_membership(P), quad(C, "rdfs:member", "rdfs:subPropertyOf", Super).
%= owl-horst:rdfp5a
quad(C, P, "owl:sameAs", P) :- any_membership(P), context(C).
%= owl-horst:rdfp13c
quad(C, P, "owl:equivalentProperty", P) :- any_membership(P), context(C).

%= owl-rl:dt-diff
quad(C, X, "owl:differentFrom", Y) :-
    both_bound(X, Y), quad(C, X, "owl:sameAs", L), quad(C, Y, "owl:sameAs", Other),
    literal(L), literal(Other), value(L, Value), value(Other, OtherValue), Value != OtherValue.
quad(C, L, "owl:differentFrom", Y) :-
    both_bound(L, Y), any_literal(L), quad(C, Y, "owl:sameAs", Other),
    literal(Other), value(L, Value), value(Other, OtherValue), Value != OtherValue.
quad(C, X, "owl:differentFrom", Other) :-
    both_bound(X, Other), any_literal(Other), quad(C, X, "owl:sameAs", L),
    literal(L), value(L, Value), value(Other, OtherValue), Value != OtherValue.
quad(C, L, "owl:differentFrom", Other) :-
    both_bound(L, Other), any_literal(L), any_literal(Other), context(C),
    value(L, Value), value(Other, OtherValue), Value != OtherValue.
