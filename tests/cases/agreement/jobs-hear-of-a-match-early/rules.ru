PREFIX : <http://example.org/>

INSERT DATA { GRAPH :north { :ann :leads :bo } GRAPH :south { :cy :leads :di } } ;
INSERT { GRAPH ?g { ?x :office [] } } WHERE { GRAPH ?g { ?x :leads ?y } } ;
INSERT { GRAPH :hub { ?x :deputy [] } } WHERE { GRAPH ?g { ?x :leads ?y } } ;
INSERT { GRAPH :hub { ?x :deputy ?y } } WHERE { GRAPH ?g { ?x :leads ?y ; :office ?z } }
