% Under the direct semantics every individual is an owl:Thing, and there is at least one.
% See rdfs.lp for the %= lines, and existentials.lp for invented/1.
%
% reads    quad(C, S, P, O), context(C), resource(X), known(X); link/6 of lists.lp
%          some/4 of existentials.lp
%          role(Term, "own")         it is not of RDF's or OWL's vocabulary
%          declared(C, Term, Role)   C or the schema declares it as an "annotation" property or a
%                                    "datatype"; under any other regime than owl-horn, nothing is
% derives  quad(C, S, P, O)
%          declares(C, Term, Kind)   if this shows a new declaration, the chase starts over with it

%= owl-horn:declaration
declares(C, Term, Kind) :- declaration(Kind), quad(C, Term, "rdf:type", Kind), known(Term), known(C).

declaration("owl:AnnotationProperty").
declaration("owl:ObjectProperty").
declaration("owl:DatatypeProperty").
declaration("rdfs:Datatype").
declaration("owl:DataRange").

%= owl-horn:individual ignores:eq-ref ignores:dt-type2 ignores:individual
quad(C, X, "rdf:type", "owl:Thing") :-
    quad(C, X, "rdf:type", Class), resource(X),
    role(Class, "own"), not declared(C, Class, "datatype").
quad(C, X, "rdf:type", "owl:Thing") :- quad(C, X, "rdf:type", "owl:NamedIndividual").
quad(C, X, "rdf:type", "owl:Thing") :-
    quad(C, X, P, Y), resource(X), role(P, "own"), not declared(C, P, "annotation").

% An invented object may be a data value, unless its property says otherwise.
quad(C, Y, "rdf:type", "owl:Thing") :-
    quad(C, X, P, Y), resource(Y), known(Y), role(P, "own"), not declared(C, P, "annotation").
quad(C, Y, "rdf:type", "owl:Thing") :-
    quad(C, P, "rdf:type", "owl:ObjectProperty"), quad(C, X, P, Y), resource(Y).
quad(C, Y, "rdf:type", "owl:Thing") :-
    some(C, Class, P, "owl:Thing"), quad(C, X, P, Y), resource(Y).

quad(C, X, "rdf:type", "owl:Thing") :-
    quad(C, X, "owl:sameAs", Y), X != Y, resource(X), resource(Y), known(X).
quad(C, X, "rdf:type", "owl:Thing") :- quad(C, X, "owl:differentFrom", Y), resource(X), known(X).
quad(C, Y, "rdf:type", "owl:Thing") :-
    points_to_individual(P), quad(C, X, P, Y), resource(Y), known(Y).
quad(C, X, "rdf:type", "owl:Thing") :-
    quad(C, Owner, "rdf:type", "owl:AllDifferent"), link(C, Kind, Owner, Cell, X, Next).

points_to_individual("owl:differentFrom").
points_to_individual("owl:hasValue").
points_to_individual("owl:sourceIndividual").
points_to_individual("owl:targetIndividual").

%= owl-horn:non-empty
quad(C, X, "rdf:type", "owl:Thing") :- context(C), invented(X).
