% Axioms about properties: table 5 of OWL 2 RL, with the RDFS and pD* rules that are the same.
% See rdfs.lp for the %= lines. One literal never replaces another, so a rule that joins on a subject
% or an object has a variant that reads same_value. An inverse can make a literal a subject.
%
% reads    quad(C, S, P, O); starts/4, link/6 and pair/4 of lists.lp
%          same_value(L, Other)   see datatypes.lp
%          not declared(C, P, "annotation")   see individuals.lp
% derives  quad(C, S, P, O), clash(C)

% Under RDFS, everything is a resource by rdfs4a and rdfs4b.
%= rdfs:rdfs2
quad(C, X, "rdf:type", Class) :-
    quad(C, P, "rdfs:domain", Class), Class != "rdfs:Resource", quad(C, X, P, Y).
%= rdfs:rdfs3
quad(C, Y, "rdf:type", Class) :-
    quad(C, P, "rdfs:range", Class), Class != "rdfs:Resource", quad(C, X, P, Y).
%= owl-rl:prp-dom
quad(C, X, "rdf:type", Class) :-
    quad(C, P, "rdfs:domain", Class), quad(C, X, P, Y), not declared(C, P, "annotation").
%= owl-rl:prp-rng
quad(C, Y, "rdf:type", Class) :-
    quad(C, P, "rdfs:range", Class), quad(C, X, P, Y), not declared(C, P, "annotation").
%= rdfs:rdfs7 owl-rl:prp-spo1 ignores:rdfs5 ignores:scm-spo
quad(C, X, Q, Y) :-
    quad(C, P, "rdfs:subPropertyOf", Q), P != Q, quad(C, X, P, Y), not declared(C, P, "annotation").

%= owl-horst:rdfp1 owl-rl:prp-fp
quad(C, Y, "owl:sameAs", Z) :-
    quad(C, P, "rdf:type", "owl:FunctionalProperty"), quad(C, X, P, Y), quad(C, X, P, Z), Y != Z,
    not declared(C, P, "annotation").
quad(C, Y, "owl:sameAs", Z) :-
    quad(C, P, "rdf:type", "owl:FunctionalProperty"), quad(C, L, P, Y), same_value(L, Other),
    quad(C, Other, P, Z), Y != Z, not declared(C, P, "annotation").
%= owl-horst:rdfp2 owl-rl:prp-ifp
quad(C, X, "owl:sameAs", Y) :-
    quad(C, P, "rdf:type", "owl:InverseFunctionalProperty"), quad(C, X, P, Z), quad(C, Y, P, Z),
    X != Y, not declared(C, P, "annotation").
quad(C, X, "owl:sameAs", Y) :-
    quad(C, P, "rdf:type", "owl:InverseFunctionalProperty"), quad(C, X, P, L), same_value(L, Other),
    quad(C, Y, P, Other), X != Y, not declared(C, P, "annotation").
%= owl-horst:rdfp3 owl-rl:prp-symp
quad(C, Y, P, X) :-
    quad(C, P, "rdf:type", "owl:SymmetricProperty"), quad(C, X, P, Y),
    not declared(C, P, "annotation").
%= owl-horst:rdfp4 owl-rl:prp-trp
quad(C, X, P, Z) :-
    quad(C, P, "rdf:type", "owl:TransitiveProperty"), quad(C, X, P, Y), quad(C, Y, P, Z),
    not declared(C, P, "annotation").
quad(C, X, P, Z) :-
    quad(C, P, "rdf:type", "owl:TransitiveProperty"), quad(C, X, P, L), same_value(L, Other),
    quad(C, Other, P, Z), not declared(C, P, "annotation").

%= owl-horst:rdfp8ax owl-rl:prp-inv1
quad(C, Y, Q, X) :-
    quad(C, P, "owl:inverseOf", Q), quad(C, X, P, Y), not declared(C, P, "annotation").
%= owl-horst:rdfp8bx owl-rl:prp-inv2
quad(C, Y, P, X) :-
    quad(C, P, "owl:inverseOf", Q), quad(C, X, Q, Y), not declared(C, Q, "annotation").
%= owl-rl:prp-eqp1 follows:scm-eqp1
quad(C, X, Q, Y) :-
    quad(C, P, "owl:equivalentProperty", Q), P != Q, quad(C, X, P, Y),
    not declared(C, P, "annotation").
%= owl-rl:prp-eqp2 follows:scm-eqp1
quad(C, X, P, Y) :-
    quad(C, P, "owl:equivalentProperty", Q), P != Q, quad(C, X, Q, Y),
    not declared(C, Q, "annotation").

% walked(C, P, Cell, X, Y): the properties before Cell in a chain for P lead from X to Y.
%= owl-rl:prp-spo2
walked(C, P, Next, X, Y) :-
    starts(C, "owl:propertyChainAxiom", P, Cell),
    link(C, "owl:propertyChainAxiom", P, Cell, Step, Next), quad(C, X, Step, Y),
    not declared(C, Step, "annotation").
walked(C, P, Next, X, Z) :-
    link(C, "owl:propertyChainAxiom", P, Cell, Step, Next), walked(C, P, Cell, X, Y),
    quad(C, Y, Step, Z), not declared(C, Step, "annotation").
walked(C, P, Cell, X, Other) :-
    link(C, "owl:propertyChainAxiom", P, Cell, Step, Next),
    walked(C, P, Cell, X, L), same_value(L, Other).
quad(C, X, P, Y) :- starts(C, "owl:propertyChainAxiom", P, Cell), walked(C, P, "rdf:nil", X, Y).

%= owl-rl:prp-key except:owl-horn
keyed(C, Class, Cell, X, Value) :-
    link(C, "owl:hasKey", Class, Cell, P, Next), quad(C, X, "rdf:type", Class),
    quad(C, X, P, Value), not declared(C, P, "annotation").
% Under the direct semantics, a key says nothing of what is invented.
%= owl-horn:prp-key
keyed(C, Class, Cell, X, Value) :-
    link(C, "owl:hasKey", Class, Cell, P, Next), quad(C, X, "rdf:type", Class), known(X),
    quad(C, X, P, Value), known(Value), not declared(C, P, "annotation").

% agree(C, Class, Cell, X, Y): X and Y share a value for each key property before Cell.
%= owl-rl:prp-key
keyed(C, Class, Cell, X, Other) :- keyed(C, Class, Cell, X, L), same_value(L, Other).
keyed(C, Class, Cell, Other, Value) :-
    keyed(C, Class, Cell, L, Value), same_value(L, Other), quad(C, Other, "rdf:type", Class).
agree(C, Class, Next, X, Y) :-
    starts(C, "owl:hasKey", Class, Cell), link(C, "owl:hasKey", Class, Cell, P, Next),
    keyed(C, Class, Cell, X, Value), keyed(C, Class, Cell, Y, Value), X != Y.
agree(C, Class, Next, X, Y) :-
    link(C, "owl:hasKey", Class, Cell, P, Next), agree(C, Class, Cell, X, Y),
    keyed(C, Class, Cell, X, Value), keyed(C, Class, Cell, Y, Value).
quad(C, X, "owl:sameAs", Y) :- agree(C, Class, "rdf:nil", X, Y).

%= owl-rl:prp-irp
clash(C) :-
    quad(C, P, "rdf:type", "owl:IrreflexiveProperty"), quad(C, X, P, X),
    not declared(C, P, "annotation").
clash(C) :-
    quad(C, P, "rdf:type", "owl:IrreflexiveProperty"), same_value(L, Other), quad(C, L, P, Other),
    not declared(C, P, "annotation").
%= owl-rl:prp-asyp
clash(C) :-
    quad(C, P, "rdf:type", "owl:AsymmetricProperty"), quad(C, X, P, Y), quad(C, Y, P, X),
    not declared(C, P, "annotation").
clash(C) :-
    quad(C, P, "rdf:type", "owl:AsymmetricProperty"), quad(C, L, P, Y), same_value(L, Other),
    quad(C, Y, P, Other), not declared(C, P, "annotation").
clash(C) :-
    quad(C, P, "rdf:type", "owl:AsymmetricProperty"), quad(C, L, P, M), same_value(L, Other),
    same_value(M, Another), quad(C, Another, P, Other), not declared(C, P, "annotation").
%= owl-rl:prp-pdw
clash(C) :-
    quad(C, P, "owl:propertyDisjointWith", Q), quad(C, X, P, Y), quad(C, X, Q, Y),
    not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    quad(C, P, "owl:propertyDisjointWith", Q), quad(C, X, P, L), same_value(L, Other),
    quad(C, X, Q, Other), not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    quad(C, P, "owl:propertyDisjointWith", Q), quad(C, L, P, Y), same_value(L, Other),
    quad(C, Other, Q, Y), not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    quad(C, P, "owl:propertyDisjointWith", Q), quad(C, L, P, M), same_value(L, Other),
    same_value(M, Another), quad(C, Other, Q, Another), not declared(C, P, "annotation"),
    not declared(C, Q, "annotation").
%= owl-rl:prp-adp
clash(C) :-
    pair(C, "owl:AllDisjointProperties", P, Q), quad(C, X, P, Y), quad(C, X, Q, Y),
    not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    pair(C, "owl:AllDisjointProperties", P, Q), quad(C, X, P, L), same_value(L, Other),
    quad(C, X, Q, Other), not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    pair(C, "owl:AllDisjointProperties", P, Q), quad(C, L, P, Y), same_value(L, Other),
    quad(C, Other, Q, Y), not declared(C, P, "annotation"), not declared(C, Q, "annotation").
clash(C) :-
    pair(C, "owl:AllDisjointProperties", P, Q), quad(C, L, P, M), same_value(L, Other),
    same_value(M, Another), quad(C, Other, Q, Another), not declared(C, P, "annotation"),
    not declared(C, Q, "annotation").
%= owl-rl:prp-npa1
clash(C) :-
    quad(C, Assertion, "owl:sourceIndividual", X), quad(C, Assertion, "owl:assertionProperty", P),
    quad(C, Assertion, "owl:targetIndividual", Y), quad(C, X, P, Y).
%= owl-rl:prp-npa2
clash(C) :-
    quad(C, Assertion, "owl:sourceIndividual", X), quad(C, Assertion, "owl:assertionProperty", P),
    quad(C, Assertion, "owl:targetValue", Value), quad(C, X, P, Value).
clash(C) :-
    quad(C, Assertion, "owl:sourceIndividual", X), quad(C, Assertion, "owl:assertionProperty", P),
    quad(C, Assertion, "owl:targetValue", L), same_value(L, Other), quad(C, X, P, Other).
