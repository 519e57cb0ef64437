% Schema from schema: table 9 of OWL 2 RL, with the RDFS and pD* rules that are the same.
% See rdfs.lp for the %= lines.
%
% reads    quad(C, S, P, O); link/6 of lists.lp; same_value/2 of datatypes.lp
%          not declared(C, P, "annotation")   see individuals.lp
% derives  quad(C, S, P, O)

%= owl-rl:scm-cls
quad(C, A, "rdfs:subClassOf", A) :- quad(C, A, "rdf:type", "owl:Class").
quad(C, A, "owl:equivalentClass", A) :- quad(C, A, "rdf:type", "owl:Class").
quad(C, A, "rdfs:subClassOf", "owl:Thing") :- quad(C, A, "rdf:type", "owl:Class").
quad(C, "owl:Nothing", "rdfs:subClassOf", A) :- quad(C, A, "rdf:type", "owl:Class").
%= rdfs:rdfs11 owl-rl:scm-sco
quad(C, A, "rdfs:subClassOf", D) :-
    quad(C, A, "rdfs:subClassOf", B), quad(C, B, "rdfs:subClassOf", D), A != B, B != D.
%= owl-horst:rdfp12a owl-rl:scm-eqc1
quad(C, A, "rdfs:subClassOf", B) :- quad(C, A, "owl:equivalentClass", B).
%= owl-horst:rdfp12b owl-rl:scm-eqc1
quad(C, B, "rdfs:subClassOf", A) :- quad(C, A, "owl:equivalentClass", B).
%= owl-horst:rdfp12c owl-rl:scm-eqc2
quad(C, A, "owl:equivalentClass", B) :-
    quad(C, A, "rdfs:subClassOf", B), quad(C, B, "rdfs:subClassOf", A).

%= owl-rl:scm-op
quad(C, P, "rdfs:subPropertyOf", P) :- quad(C, P, "rdf:type", "owl:ObjectProperty").
quad(C, P, "owl:equivalentProperty", P) :- quad(C, P, "rdf:type", "owl:ObjectProperty").
%= owl-rl:scm-dp
quad(C, P, "rdfs:subPropertyOf", P) :- quad(C, P, "rdf:type", "owl:DatatypeProperty").
quad(C, P, "owl:equivalentProperty", P) :- quad(C, P, "rdf:type", "owl:DatatypeProperty").
%= rdfs:rdfs5 owl-rl:scm-spo
quad(C, P, "rdfs:subPropertyOf", R) :-
    quad(C, P, "rdfs:subPropertyOf", Q), quad(C, Q, "rdfs:subPropertyOf", R), P != Q, Q != R,
    not declared(C, Q, "annotation").
%= owl-horst:rdfp13a owl-rl:scm-eqp1
quad(C, P, "rdfs:subPropertyOf", Q) :- quad(C, P, "owl:equivalentProperty", Q).
%= owl-horst:rdfp13b owl-rl:scm-eqp1
quad(C, Q, "rdfs:subPropertyOf", P) :- quad(C, P, "owl:equivalentProperty", Q).
%= owl-horst:rdfp13c owl-rl:scm-eqp2
quad(C, P, "owl:equivalentProperty", Q) :-
    quad(C, P, "rdfs:subPropertyOf", Q), quad(C, Q, "rdfs:subPropertyOf", P).

%= owl-rl:scm-dom1
quad(C, P, "rdfs:domain", B) :-
    quad(C, P, "rdfs:domain", A), quad(C, A, "rdfs:subClassOf", B),
    not declared(C, P, "annotation").
%= owl-rl:scm-dom2
quad(C, P, "rdfs:domain", A) :-
    quad(C, Q, "rdfs:domain", A), quad(C, P, "rdfs:subPropertyOf", Q),
    not declared(C, Q, "annotation").
%= owl-rl:scm-rng1
quad(C, P, "rdfs:range", B) :-
    quad(C, P, "rdfs:range", A), quad(C, A, "rdfs:subClassOf", B), not declared(C, P, "annotation").
%= owl-rl:scm-rng2
quad(C, P, "rdfs:range", A) :-
    quad(C, Q, "rdfs:range", A), quad(C, P, "rdfs:subPropertyOf", Q),
    not declared(C, Q, "annotation").

%= owl-rl:scm-hv
quad(C, A, "rdfs:subClassOf", B) :-
    quad(C, A, "owl:hasValue", X), quad(C, A, "owl:onProperty", P),
    quad(C, B, "owl:hasValue", X), quad(C, B, "owl:onProperty", Q),
    quad(C, P, "rdfs:subPropertyOf", Q).
quad(C, A, "rdfs:subClassOf", B) :-
    quad(C, A, "owl:hasValue", L), quad(C, A, "owl:onProperty", P), same_value(L, Other),
    quad(C, B, "owl:hasValue", Other), quad(C, B, "owl:onProperty", Q),
    quad(C, P, "rdfs:subPropertyOf", Q).
%= owl-rl:scm-svf1
quad(C, A, "rdfs:subClassOf", B) :-
    quad(C, A, "owl:someValuesFrom", Narrow), quad(C, A, "owl:onProperty", P),
    quad(C, B, "owl:someValuesFrom", Wide), quad(C, B, "owl:onProperty", P),
    quad(C, Narrow, "rdfs:subClassOf", Wide).
%= owl-rl:scm-svf2
quad(C, A, "rdfs:subClassOf", B) :-
    quad(C, A, "owl:someValuesFrom", Range), quad(C, A, "owl:onProperty", P),
    quad(C, B, "owl:someValuesFrom", Range), quad(C, B, "owl:onProperty", Q),
    quad(C, P, "rdfs:subPropertyOf", Q).
%= owl-rl:scm-avf1
quad(C, A, "rdfs:subClassOf", B) :-
    quad(C, A, "owl:allValuesFrom", Narrow), quad(C, A, "owl:onProperty", P),
    quad(C, B, "owl:allValuesFrom", Wide), quad(C, B, "owl:onProperty", P),
    quad(C, Narrow, "rdfs:subClassOf", Wide).
%= owl-rl:scm-avf2
quad(C, B, "rdfs:subClassOf", A) :-
    quad(C, A, "owl:allValuesFrom", Range), quad(C, A, "owl:onProperty", P),
    quad(C, B, "owl:allValuesFrom", Range), quad(C, B, "owl:onProperty", Q),
    quad(C, P, "rdfs:subPropertyOf", Q).

%= owl-rl:scm-int
quad(C, Class, "rdfs:subClassOf", Part) :- link(C, "owl:intersectionOf", Class, Cell, Part, Next).
%= owl-rl:scm-uni
quad(C, Part, "rdfs:subClassOf", Class) :- link(C, "owl:unionOf", Class, Cell, Part, Next).
