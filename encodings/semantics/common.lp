% The schema that all contexts have in common, whatever their regime. See rdfs.lp for the %= lines.
%
% reads    context(C), common(S, P, O)
% derives  quad(C, S, P, O)

%= simple:schema rdf:schema owl-rl:schema
quad(C, S, P, O) :- context(C), common(S, P, O).
