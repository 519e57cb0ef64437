# The first two rules of safe-not-msafe: in the same classes, and far quicker to classify.
PREFIX : <http://example.org/>

INSERT { GRAPH :c3 { _:y1_0 ?x11 ?x12 } GRAPH :c4 { ?x12 ?x13 ?x14 } }
WHERE  { GRAPH :c1 { ?x11 ?x12 ?x13 } GRAPH :c2 { ?x13 ?x14 ?z1 } } ;

INSERT { GRAPH :c1 { ?x21 :a ?x22 } GRAPH :c2 { ?x22 ?x23 ?x24 } }
WHERE  { GRAPH :c3 { ?x21 :a ?x22 } GRAPH :c4 { ?x22 ?x23 ?x24 } }
