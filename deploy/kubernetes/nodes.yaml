# Needs the secrets "gainsmith" and "gainsmith-tls"; docs/deployment.md has the commands.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gainsmith
spec:
  replicas: 3
  # One at a time, and an old node leaves only when a new one has stayed ready for a while.
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  minReadySeconds: 10
  selector:
    matchLabels: { app: gainsmith }
  template:
    metadata:
      labels: { app: gainsmith }
    spec:
      # A node that has lost its place in the cluster ends, and counts on being started again.
      restartPolicy: Always
      # Longer than --shutdown-timeout.
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: node
          image: gainsmith:0.1.0 # Push deploy/Dockerfile to your registry, and name it here.
          args: [serve, --address, $(POD_IP), --threads, "4", --retention, 30d, --max-job-size, "64",
                 --tls-cert, /tls/node.pem, --tls-key, /tls/node.key, --tls-ca, /tls/ca.pem]
          env:
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            - name: GAINSMITH_TOKEN
              valueFrom: { secretKeyRef: { name: gainsmith, key: token } }
            - name: REDIS_PASSWORD
              valueFrom: { secretKeyRef: { name: gainsmith, key: redis-password } }
            - name: GAINSMITH_REDIS
              value: gainsmith-redis:6379,password=$(REDIS_PASSWORD)
          ports:
            - { name: https, containerPort: 8080 }
            - { name: gateway, containerPort: 30000 }
            - { name: silo, containerPort: 11111 }
          # The HTTP port opens once the node has joined the cluster.
          startupProbe:
            httpGet: { path: /health/live, port: https, scheme: HTTPS }
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: { path: /health/live, port: https, scheme: HTTPS }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /health/ready, port: https, scheme: HTTPS }
            periodSeconds: 5
            timeoutSeconds: 5
          # No limit on the processor: throttling would delay the answers to membership probes.
          # The memory is enough for --max-job-size 64.
          resources:
            requests: { cpu: "4", memory: 1Gi }
            limits: { memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: tls, mountPath: /tls, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tls, secret: { secretName: gainsmith-tls, defaultMode: 0440 } }
        - { name: tmp, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: gainsmith
spec:
  # Headless, so that the name resolves to every ready node and a client can change to another.
  clusterIP: None
  selector: { app: gainsmith }
  ports:
    - { name: https, port: 8080, targetPort: https }
    - { name: gateway, port: 30000, targetPort: gateway }
---
apiVersion: v1
kind: Service
metadata:
  name: gainsmith-all
spec:
  # On a full store no node is ready, yet Prometheus has to scrape them, and an operator has to delete jobs.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: gainsmith }
  ports:
    - { name: https, port: 8080, targetPort: https }
    - { name: gateway, port: 30000, targetPort: gateway }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gainsmith
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: gainsmith }
