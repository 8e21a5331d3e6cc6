apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [topics.yaml, ring.yaml, audit.yaml, gateway.yaml]
labels:
  - pairs: { app.kubernetes.io/name: paceline }
    includeSelectors: true
patches:
  - path: pod.patch.yaml
    target: { kind: Deployment|StatefulSet|Job }
  - path: service.patch.yaml
    target: { kind: Deployment|StatefulSet }
  # A gateway's metrics need a token, which an annotation cannot give.
  - patch: |-
      - op: remove
        path: /spec/template/metadata/annotations
    target: { kind: Deployment, name: paceline-gateway }

# Set the image and the cluster to your own.
images:
  - { name: paceline, newName: registry.example.com/paceline, newTag: 0.3.0 }
configMapGenerator:
  - name: paceline
    literals:
      - PACELINE_BROKERS=kafka.example.com:9094
      - PACELINE_TOPIC_PREFIX=paceline
      - PACELINE_TLS_CA_FILE=/run/kafka/ca.pem
      - PACELINE_SASL_MECHANISM=scram-sha-512
      - PACELINE_SASL_PASSWORD_FILE=/run/kafka/password
