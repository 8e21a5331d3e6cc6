# Each replica answers any request. It keeps a copy of the audit in /tmp for its pages, which a new pod makes again.
apiVersion: apps/v1
kind: Deployment
metadata: { name: paceline-gateway }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/component: gateway }
    spec:
      containers:
        - name: paceline
          args: [serve, --host, 0.0.0.0, --port, '9464', --tokens-file, /run/tokens/tokens.yaml]
          env:
            - { name: PACELINE_SASL_USERNAME, value: gateway }
          volumeMounts:
            - { name: tokens, mountPath: /run/tokens, readOnly: true }
      volumes:
        - name: kafka
          secret: { secretName: paceline-gateway }
        - name: tokens
          secret: { secretName: paceline-tokens, defaultMode: 288 } # 0440
---
apiVersion: v1
kind: Service
metadata: { name: paceline-gateway }
spec:
  selector: { app.kubernetes.io/component: gateway }
  ports:
    - { name: http, port: 7224, targetPort: http }
